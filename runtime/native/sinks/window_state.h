#pragma once

#include "sinks/leaders.h"
#include "sinks/sort_buffer.h"
#include "sinks/splitters.h"

namespace fuseq {

enum class RankSummary { countDistinct, mode, quantile };

// What is asked of each frame, about the values that records have at these offsets. `string` is 0 for other types.
struct RankQuestion {
  size_t valid, word, string;
  RankSummary summary;
  double fraction;
};

// What the compiler says of a window.
struct WindowPlan {
  explicit WindowPlan(const StagePlan& stage);

  Walk walk;
  Survey survey;
  size_t partitionKeys;
  size_t surveyBytes;
  std::vector<RankQuestion> questions;
};

// What one thread has of a window: its records, and memory that it reuses from one task to the next.
struct WindowState {
  WindowState(const SinkSetup& setup, const WindowPlan& plan, const RecordOrder& order)
      : budget(setup.budget), plan(plan), buffer(setup, order), leaders(setup.budget) {}

  static WindowState& of(Context* context) { return *static_cast<WindowState*>(context->state); }

  Budget& budget;
  const WindowPlan& plan;
  SortBuffer buffer;
  // One for each block of the input.
  std::vector<RecordRun> runs;
  Leaders leaders;
  Buffer entries, spare, rankCounts, walkSpace;
};

}  // namespace fuseq
