#pragma once

#include <condition_variable>
#include <mutex>

#include "pool.h"
#include "spill/parking.h"
#include "spill/space.h"
#include "stage.h"
#include "writers/outlet.h"

namespace fuseq {

class Recorder;

struct RunOptions {
  size_t threads;
  int64_t morselRows;
  size_t memoryLimit;
  // Pause whenever there is output, until it has been taken.
  bool streaming;
  // The most rows that each stage gives.
  std::vector<int64_t> limits;
  // For each stage, though only those that read a table have any.
  std::vector<TableFacts> tables;
  // Unset if the whole run is on the CPU.
  std::function<std::unique_ptr<Accelerator>(Budget&, const QueryPlan&)> makeAccelerator{};
  // Null unless the run is profiled or traced.
  std::shared_ptr<Recorder> recorder{};
  SpillOptions spill{};
  // For each stage, or empty if the run has all of the query's rows.
  std::vector<SinkShare> shares{};
};

struct Progress {
  int64_t rowsRead = 0;
  int64_t rowsGiven;
  int64_t bytesWritten;
  // Of the tables' rows, or -1 if their number is unknown.
  double fraction;
};

// Why a run has paused: one of the RUN_ values of the ABI, or the index of a stage that needs batches.
using Pause = int64_t;

// One execution of a query. It pulls rows through its stages, a wave of tasks at a time, until it
// needs its caller. While it is on the pool, only `cancel`, `progress` and `waitUntilPaused` may be called.
class Run final : private Job {
 public:
  Run(std::shared_ptr<const QueryPlan> plan, Bytes parameters, const RunOptions& options);
  ~Run();

  // Works on this thread, for up to `inlineWork` rows. If that reaches no pause, it gives nothing,
  // moves to the pool, and calls `onPause` from there.
  std::optional<Pause> advance(int64_t inlineWork, std::function<void(Pause)> onPause);
  void cancel();
  void waitUntilPaused();
  Progress progress() const;

  // Sends the result there. The last stage must have no aliases, as its batches then outlive the input's.
  void divertTo(std::unique_ptr<Outlet> outlet);
  const Outlet* outlet() const { return outlet_.get(); }

  Accelerator* accelerator() const { return accelerator_.get(); }
  Recorder* recorder() const { return recorder_.get(); }
  // It may be fewer than were asked for, to suit the memory limit.
  size_t threads() const { return slots_.size(); }
  Budget& budget() { return budget_; }
  Stage& stage(size_t index) { return stages_.at(index); }
  Stage& lastStage() { return stages_.back(); }
  const Failure& failure() const { return *failure_; }
  void fail(Failure failure) { failure_ = std::move(failure); }

 private:
  struct alignas(64) Slot {
    std::atomic<bool> stop{false};
    size_t task = 0;
  };

  void bindParameters(Bytes parameters);
  std::optional<Pause> beginWave();
  std::optional<Pause> findWave();
  void endWave();
  void explainFailure();
  void runTask(size_t task, size_t slot) noexcept override;
  void failTask(size_t task);
  void complete() noexcept override;

  const std::shared_ptr<const QueryPlan> plan_;
  const bool streaming_;
  Budget budget_;
  SpillSpace spill_;
  Parking parking_{spill_};
  // It has the budgets of the stages, so it outlives them.
  const std::shared_ptr<Recorder> recorder_;
  std::vector<uint8_t> parameters_;
  std::vector<Slot> slots_;
  std::unique_ptr<Accelerator> accelerator_;
  std::deque<Stage> stages_;
  std::unique_ptr<Outlet> outlet_;
  // Null during a wave of the outlet.
  Stage* current_ = nullptr;
  Wave wave_{};
  // That of `current_`, while batches are parked to make room for it.
  std::optional<Wave> putOff_;
  std::function<void(Pause)> onPause_;

  std::mutex mutex_;
  std::condition_variable paused_;
  bool onPool_ = false;
  std::atomic<bool> cancelled_{false};
  std::optional<Failure> failure_;
  size_t failedTask_ = SIZE_MAX;
};

}  // namespace fuseq
