#pragma once

#include "sinks/address_sort.h"
#include "sinks/sorted_run.h"

namespace fuseq {

class ExternalSort;

// Merges runs in rounds. A round takes all that is in memory and comes before anything unread. That is cut into ranges,
// each of which a task sorts by radix, so the time for a record does not grow with the number of runs.
class RunMerge {
 public:
  // It holds about `bytes` of the runs at once.
  RunMerge(ExternalSort& sort, std::vector<SortedRun> runs, size_t bytes);

  // Ends a round, and reads for the next.
  Phase refill();
  void planRound();
  bool isLastRound() const { return isLastRound_; }

  size_t ranges() const { return splitters_.size() + 1; }
  // Gives its part of `records`. The limit may leave that empty.
  std::span<uint8_t*> sortRange(size_t range) const;
  // Those of the round, in order once all ranges are sorted.
  std::span<uint8_t*> records() const { return {list_.data<uint8_t*>(), count_}; }

 private:
  void chooseSplitters(size_t ranges);

  ExternalSort& sort_;
  const size_t bytes_;
  std::vector<RunCursor> cursors_;
  // What the round takes of each.
  std::vector<std::span<uint8_t*>> taken_;
  std::vector<const uint8_t*> splitters_;
  Buffer list_;
  size_t count_ = 0;
  // The records of earlier rounds.
  int64_t before_ = 0;
  bool isLastRound_ = false;
};

}  // namespace fuseq
