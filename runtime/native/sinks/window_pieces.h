#pragma once

#include "sinks/window_wide_ranks.h"

namespace fuseq {

// A partition that all threads walk, a piece to a task. The pieces are surveyed first, so that each can find
// where the walk would be at its first row.
class LargePartition {
 public:
  LargePartition(const SinkSetup& setup, const WindowPlan& plan, RecordList records);

  Steps steps;

 private:
  Phase overPieces(Walk entry);
  std::optional<Phase> answer(size_t question);

  const SinkSetup& setup_;
  const WindowPlan& plan_;
  const RecordList records_;
  const int bits_;
  Buffer surveys_, frames_;
  std::optional<WideRanks> wide_;
};

}  // namespace fuseq
