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

  // Gives the range of each record.
  void classify(RecordRun run, uint16_t* ranges) const;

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
