#pragma once

#include <deque>

#include "sinks/sink.h"

namespace fuseq {

// Tasks that may run at once.
struct Wave {
  size_t tasks;
  // About how many rows they go through.
  int64_t work;
};

struct StageSetup : SinkSetup {
  const uint8_t* parameters;
  // Something may want the first rows before the rest are made.
  bool paced;
};

// One pipeline of one run: its waiting input, its sink, and its output in order. Only `runTask` is
// called by several threads at once.
class Stage {
 public:
  explicit Stage(const StageSetup& setup);

  const StagePlan& plan() const { return setup_.plan; }
  bool isFinished() const { return finished_; }
  bool needsInput() const { return !finished_ && !inputEnded_ && morsels_.empty(); }

  void addInput(const BatchPtr& batch);
  void endInput() { inputEnded_ = true; }

  // Nothing, if the stage has just finished.
  std::optional<Wave> beginWave();
  void runTask(size_t task, size_t slot, const std::atomic<bool>& stop);
  // Takes the output of the first `tasks` tasks.
  void endWave(size_t tasks);

  std::deque<BatchPtr> output;

 private:
  void finish();

  const StageSetup setup_;
  std::unique_ptr<Sink> sink_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::deque<Morsel> morsels_;
  int64_t rowsIn_ = 0;
  int64_t rowsWanted_;
  bool inputEnded_ = false;
  bool finished_ = false;
  std::optional<Phase> phase_;
  size_t phaseTasksDone_ = 0;
  std::vector<std::vector<BatchPtr>> results_;
};

}  // namespace fuseq
