#include "run.h"

#include "profiling/recorder.h"
#include "spill/sizing.h"

namespace fuseq {

Run::Run(std::shared_ptr<const QueryPlan> plan, Bytes parameters, const RunOptions& options)
    : plan_(std::move(plan)),
      streaming_(options.streaming),
      budget_(options.memoryLimit, options.recorder && options.recorder->options.memory),
      spill_(budget_, options.spill, options.threads),
      recorder_(options.recorder),
      slots_(options.threads) {
  bindParameters(parameters);
  if (options.makeAccelerator) accelerator_ = options.makeAccelerator(budget_, *plan_);
  for (const StagePlan& stage : plan_->stages) {
    int64_t limit = options.limits.at(stages_.size());
    bool paced = streaming_ || &stage != &plan_->stages.back() || limit != INT64_MAX;
    StageFigures* figures = recorder_ ? &recorder_->stages.emplace_back(budget_, recorder_->options.size) : nullptr;
    int64_t taskRows = taskRowsWithin(options.memoryLimit, options.threads, stage, options.morselRows);
    Budget& budget = figures && recorder_->options.memory ? figures->memory : budget_;
    stages_.emplace_back(StageOptions{budget, stage, options.threads, limit, taskRows, parameters_.data(), paced,
                                      options.tables.at(stages_.size()), accelerator_.get(), figures, spill_,
                                      options.shares.empty() ? SinkShare{} : options.shares.at(stages_.size()),
                                      taskRows < options.morselRows},
                         stages_);
  }
}

Run::~Run() {
  if (accelerator_ && failure_) accelerator_->noteFailure();
}

// A string comes as an offset into the same bytes.
void Run::bindParameters(Bytes parameters) {
  parameters_.assign(parameters.begin(), parameters.end());
  parameters_.resize(parameters.size() + STRING_PADDING);
  for (size_t i = 0; i < plan_->parameters.size(); i++) {
    if (plan_->parameters[i].kind != Kind::string) continue;
    const uint8_t* bytes = parameters_.data() + loadUnaligned<uint64_t>(&parameters_[i * PARAMETER_BYTES]);
    memcpy(&parameters_[i * PARAMETER_BYTES], &bytes, sizeof bytes);
  }
}

void Run::divertTo(std::unique_ptr<Outlet> outlet) {
  outlet_ = std::move(outlet);
  lastStage().unpacksOutput = false;
}

Progress Run::progress() const {
  Progress progress = {.rowsGiven = stages_.back().progress.given,
                       .bytesWritten = outlet_ ? outlet_->bytesWritten.load() : 0};
  double done = 0, total = 0;
  for (const Stage& stage : stages_) {
    if (!stage.plan().upstreams.empty()) continue;
    int64_t read = stage.progress.read, rows = stage.options().table.rows;
    progress.rowsRead += read;
    done += stage.progress.isOver ? rows : std::min(read, rows);
    total += rows;
  }
  progress.fraction = total >= kUnknownRows ? -1 : done / std::max(total, 1.0);
  return progress;
}

std::optional<Pause> Run::advance(int64_t inlineWork, std::function<void(Pause)> onPause) {
  if (recorder_) recorder_->resume();
  for (;;) {
    if (auto pause = beginWave()) return pause;
    inlineWork -= wave_.work;
    if (inlineWork < 0) break;
    for (size_t task = 0; task < wave_.tasks; task++) runTask(task, 0);
    endWave();
  }
  onPause_ = std::move(onPause);
  std::lock_guard lock(mutex_);
  submit(*this, wave_.tasks, std::min(slots_.size(), wave_.mostThreads));
  onPool_ = true;
  return std::nullopt;
}

void Run::complete() noexcept {
  Pause pause = RUN_FAILED;
  try {
    endWave();
    auto next = beginWave();
    if (!next) return submit(*this, wave_.tasks, std::min(slots_.size(), wave_.mostThreads));
    pause = *next;
  } catch (...) {
    failure_ = currentFailure();
  }
  std::lock_guard lock(mutex_);
  onPause_(pause);
  onPool_ = false;
  paused_.notify_all();
}

void Run::cancel() {
  cancelled_ = true;
  for (Slot& slot : slots_) slot.stop = true;
  if (accelerator_) accelerator_->cancel();
}

void Run::waitUntilPaused() {
  std::unique_lock lock(mutex_);
  paused_.wait(lock, [this] { return !onPool_; });
}

std::optional<Pause> Run::beginWave() {
  std::optional<Pause> pause = findWave();
  if (pause == RUN_FAILED) explainFailure();
  if (recorder_ && pause && *pause != RUN_FAILED) recorder_->pause(*pause);
  return pause;
}

std::optional<Pause> Run::findWave() try {
  if (cancelled_) failure_ = Failure{.kind = Failure::Kind::cancelled};
  if (failure_) return RUN_FAILED;
  if (putOff_) {
    wave_ = *std::exchange(putOff_, std::nullopt);
    return std::nullopt;
  }
  while (outlet_ || !streaming_ || lastStage().output.empty()) {
    if (size_t tasks = outlet_ ? outlet_->nextWave(lastStage().output, lastStage().isFinished()) : 0) {
      current_ = nullptr;
      // A write may block, so it stays off the calling thread.
      wave_ = {tasks, INT32_MAX};
      return std::nullopt;
    }
    if (lastStage().isFinished()) return RUN_DONE;
    // Each stage names the one that it waits for, down to one that can get on.
    Demand demand = {.stage = &lastStage()};
    int64_t start = recorder_ ? recorder_->now() : 0;
    do {
      current_ = demand.stage;
      demand = current_->step();
    } while (demand.stage);
    if (recorder_) recorder_->addStep(current_->index, start);
    if (demand.needsTable) return current_->index;
    if (!demand.wave) continue;
    wave_ = *demand.wave;
    if (size_t tasks = parking_.plan(stages_, *current_)) putOff_ = std::exchange(wave_, {tasks, INT32_MAX});
    return std::nullopt;
  }
  return RUN_HAS_OUTPUT;
} catch (...) {
  failure_ = currentFailure();
  return RUN_FAILED;
}

// Of several failures, the one in the first rows is kept, so that it does not depend on the threads.
void Run::runTask(size_t task, size_t slot) noexcept {
  {
    std::lock_guard lock(mutex_);
    // A failure may have stopped this slot for the task that it had before.
    slots_[slot].stop = false;
    slots_[slot].task = task;
    if (cancelled_ || task > failedTask_) return;
  }
  int64_t start = recorder_ ? recorder_->now() : 0;
  try {
    spill_.checkMemory();
    if (putOff_) {
      parking_.runTask(task);
    } else {
      current_ ? current_->runTask(task, slot, slots_[slot].stop) : outlet_->runTask(task, slot, slots_[slot].stop);
    }
  } catch (...) {
    failTask(task);
  }
  if (!recorder_) return;
  if (putOff_) return recorder_->addTask("phase", parking_.stageOf(task).index, slot, start);
  if (!current_) return recorder_->addTask("write", -1, slot, start);
  recorder_->addTask(current_->isInPhase() ? "phase" : "pipeline", current_->index, slot, start);
}

// It is called while the task's exception is handled.
void Run::failTask(size_t task) {
  std::lock_guard lock(mutex_);
  if (task > failedTask_) return;
  failedTask_ = task;
  failure_ = currentFailure();
  for (Slot& other : slots_) {
    if (other.task > task) other.stop = true;
  }
}

// Says which stage lacked memory or disk, and whether it is the result that has taken the memory.
void Run::explainFailure() {
  using Kind = Failure::Kind;
  Kind kind = failure_->kind;
  if (kind != Kind::memoryLimit && kind != Kind::outOfMemory && kind != Kind::spill) return;
  if (failure_->origin.stage < 0 && current_) failure_->origin.stage = current_->index;
  size_t resultBytes = 0;
  for (const BatchPtr& batch : lastStage().output) resultBytes += bytesOwned(*batch);
  if (kind == Kind::memoryLimit && !streaming_ && !outlet_ && resultBytes > spill_.share() / 4)
    failure_->cause = "result";
}

void Run::endWave() {
  if (putOff_) return parking_.end();
  if (!current_) return;
  Stage& stage = *current_;
  int64_t start = recorder_ ? recorder_->now() : 0;
  bool isCancelled = cancelled_;
  if (!isCancelled) stage.endWave(std::min(wave_.tasks, failedTask_));
  if (recorder_) recorder_->addStep(stage.index, start);
  if (isCancelled || !failure_) return;
  // If the rows before the failure were enough for a limit, one thread would never have reached it.
  bool lackedMemory = failure_->kind == Failure::Kind::memoryLimit && failedTask_ < wave_.tasks;
  if (!stage.isFinished() && !(lackedMemory && stage.retrySmaller(wave_.tasks - failedTask_))) return;
  failure_.reset();
  failedTask_ = SIZE_MAX;
}

}  // namespace fuseq
