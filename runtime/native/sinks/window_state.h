#pragma once

#include "sinks/leaders.h"
#include "sinks/sort_buffer.h"

namespace fuseq {

enum class RankSummary { countDistinct, mode, quantile };

// What is asked of each frame, about the values that records have at these offsets. `string` is 0 for other types.
struct RankQuestion {
  size_t valid, word, string;
  RankSummary summary;
  double fraction;
};

// What it takes to rank the value of one row.
inline constexpr size_t kBytesToRank = 112;

// What the compiler says of a window.
struct WindowPlan {
  explicit WindowPlan(const StagePlan& stage);

  Walk walk;
  Survey survey;
  size_t partitionKeys;
  size_t surveyBytes;
  // The most that a moving frame keeps for one of its rows.
  size_t tailBytes;
  // How many of a record's strings are set before the walk. The others are results.
  size_t storedStrings;
  // Whether anything can tell in which order its rows come.
  bool showsOrder;
  // Whether its rows can flow through it: see `FlowingWindow`.
  bool carries;
  std::vector<RankQuestion> questions;

  // The most that a walk needs for each row of a partition.
  size_t workBytes() const;
};

// What one thread has of a window: its records, and memory that it reuses from one task to the next.
struct WindowState {
  WindowState(const SinkSetup& setup, const WindowPlan& plan, Worker& worker, SortBuffer& buffer)
      : budget(setup.budget), plan(plan), worker(worker), buffer(buffer), leaders(setup.budget, setup.spill) {}

  static WindowState& of(Context* context) { return *static_cast<WindowState*>(context->state); }

  void dropScratch() {
    for (Buffer* scratch : {&entries, &spare, &rankCounts, &walkSpace}) *scratch = {};
  }

  Budget& budget;
  const WindowPlan& plan;
  Worker& worker;
  SortBuffer& buffer;
  // One for each block of the input, until any spill.
  std::vector<RecordRun> runs;
  Leaders leaders;
  Buffer entries, spare, rankCounts, walkSpace;
};

}  // namespace fuseq
