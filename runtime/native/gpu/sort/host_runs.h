#pragma once

#include "gpu/sort/records.h"
#include "sinks/record_order.h"

namespace fuseq::gpu {

// Sorted runs that the device had no room for. The host only cuts them into ranges of keys, which the device sorts.
class HostRuns {
 public:
  explicit HostRuns(const StageSetup& setup);

  bool isEmpty() const { return runs_.empty(); }
  // Downloads the records of sorted entries. It waits for the lane.
  void add(Lane& lane, const Stretch& sorted);
  // Queues the upload of some records that come before all that are left.
  Segment takeRange(Lane& lane);

 private:
  struct Run {
    Buffer records;
    std::vector<Buffer> strings;
    size_t count;
    size_t taken = 0;
  };

  // The records from `begin` to `end` of each run.
  struct Cut {
    std::vector<size_t> begins, ends;
    size_t count = 0;
    size_t stringBytes = 0;
  };

  uint8_t* recordOf(const Run& run, size_t index) const { return run.records.data() + index * plan_.recordBytes; }
  size_t mostBytesMoved() const { return setup_.run.laneBytes(2); }
  Cut cutAfter(const std::vector<size_t>& begins, size_t step) const;
  Cut chooseRange() const;

  const StageSetup& setup_;
  const StagePlan& plan_;
  const RecordOrder order_;
  std::vector<Run> runs_;
};

}  // namespace fuseq::gpu
