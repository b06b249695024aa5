#pragma once

#include <span>

#include "sinks/record_order.h"
#include "sinks/sink.h"

namespace fuseq {

// Records that lie one after another.
struct RecordRun {
  uint8_t* records;
  size_t count;
};

// Cuts the order of records into ranges of about the same size, judging by a sample.
class Splitters {
 public:
  // A power of two.
  static size_t rangesFor(const SinkSetup& setup, int64_t total);

  Splitters(const SinkSetup& setup, const RecordOrder& order, size_t recordBytes, std::span<const RecordRun> runs,
            int64_t total);

  size_t rangeOf(const uint8_t* record) const {
    uint64_t word = order_.firstWord(record);
    size_t range = 0;
    for (size_t step = words_.size() / 2; step > 0; step /= 2) range += words_[range + step] <= word ? step : 0;
    return words_[range] == word ? rangeAmongTies(record, range) : range;
  }

 private:
  size_t rangeAmongTies(const uint8_t* record, size_t last) const;

  const RecordOrder& order_;
  const size_t recordBytes_;
  // Splitter `i` is a copy of the first record of range `i`.
  Buffer records_;
  std::vector<uint64_t> words_;
  // For each splitter, the first that has the same word.
  std::vector<uint16_t> firstTies_;
};

}  // namespace fuseq
