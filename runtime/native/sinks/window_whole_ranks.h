#pragma once

#include "sinks/external_sort.h"
#include "sinks/window_ranks.h"

namespace fuseq {

// The one answer to a question whose frames are all of a partition that does not fit in memory. Its values are sorted
// on disk, and then read once.
class WholeRanks {
 public:
  WholeRanks(const SinkSetup& setup, const RankQuestion& question, RecordList records);

  // Any thread may add rows.
  void add(Worker& worker, int64_t begin, int64_t end);
  // Gives the phases that must follow the last of them.
  Steps::Source finish();
  // As in a frame that has been answered.
  RowFrame answer() const;

 private:
  void read(RecordList sorted);

  const RankQuestion& question_;
  const RecordList records_;
  ExternalSort values_;
  // The first of the latest equal values, and how many of them there are so far.
  RankedValue latest_{};
  Arena latestText_;
  int64_t repeats_ = 0;
  int64_t seen_ = 0, distinct_ = 0, modeRow_ = 0, modeRepeats_ = 0;
  // The values on both sides of the quantile.
  double low_ = 0, high_ = 0;
};

}  // namespace fuseq
