#pragma once

#include "sinks/splitters.h"
#include "sinks/steps.h"

namespace fuseq {

// Places in a list.
struct Stretch {
  size_t begin, end;

  size_t size() const { return end - begin; }
};

// A sample sort of the addresses of records, which stay where they are. Its steps put them in ranges, and its
// owner then sorts each range.
class AddressSort {
 public:
  // Some runs in the order of the input, which one task takes.
  struct Batch {
    std::span<const RecordRun> runs;
    size_t recordsBefore;
    size_t count;
  };

  // Without an order, there is one range, which is in the order of the input and must not be sorted.
  AddressSort(const SinkSetup& setup, const RecordOrder* order, size_t recordBytes, std::vector<RecordRun> runs);

  size_t total() const { return total_; }
  const std::vector<Batch>& batches() const { return batches_; }
  const std::vector<Stretch>& ranges() const { return ranges_; }
  std::span<uint8_t*> records(Stretch stretch) const {
    return {list_.data<uint8_t*>() + stretch.begin, stretch.size()};
  }

  // The buffers are scratch memory.
  void sortRange(size_t range, Buffer& entries, Buffer& spare) const;
  void dropList() { list_ = {}; }

  template <typename Visit>
  void forEachRecord(const Batch& batch, Visit visit) const {
    size_t index = 0;
    for (RecordRun run : batch.runs) {
      for (size_t i = 0; i < run.count; i++) visit(index++, run.records + i * recordBytes_);
    }
  }

  Steps steps;

 private:
  Phase overBatches(void (AddressSort::*run)(size_t));
  size_t* placesOf(size_t batch) const { return places_.data<size_t>() + batch * ranges_.size(); }
  void sample();
  void list(size_t batch);
  void classify(size_t batch);
  void placeRanges();
  void scatter(size_t batch);

  const SinkSetup& setup_;
  const RecordOrder* const order_;
  const size_t recordBytes_;
  std::vector<RecordRun> runs_;
  size_t total_ = 0;
  std::vector<Batch> batches_;
  std::optional<Splitters> splitters_;
  std::vector<Stretch> ranges_;
  Buffer rangeOfRecord_, places_, list_;
};

}  // namespace fuseq
