#pragma once

#include "sinks/window_mapped.h"
#include "sinks/window_pieces.h"

namespace fuseq {

// A window whose records do not fit in memory. They are merged by partition and order, and walked a round at a time.
// A second sort brings them back to the order in which they came.
class SpilledWindow {
 public:
  // The workers of its tasks must be attached to `states`.
  SpilledWindow(ExternalSort& records, const WindowPlan& plan, const Partials<WindowState>& states,
                ExternalSort::Take emit);

  Steps steps;

 private:
  bool isInEarlierPartition(const uint8_t* a, const uint8_t* b) const;
  Phase gatherEnds(const RunMerge& round);
  void cut(RecordList partitions, size_t total);
  void planWalks(const RunMerge& round, Steps& roundSteps);
  void endRound();

  const SinkSetup& setup_;
  const WindowPlan& plan_;
  const Partials<WindowState>& states_;
  ExternalSort& records_;
  const RecordOrder byPosition_{std::vector<SortKey>()};
  ExternalSort walked_;
  ExternalSort::Take take_;

  // The last partition of the round, and that of earlier rounds if it ends in this one.
  std::unique_ptr<GatheredPartition> open_, closed_;
  // The partitions that lie wholly in the round.
  RecordList inner_;
  // What one task walks, and what all threads do.
  std::vector<RecordList> stretches_, pieces_;
  std::deque<LargePartition> large_;
  std::optional<MappedPartition> mapped_;
};

}  // namespace fuseq
