#include "run.h"

namespace fuseq {

Run::Run(std::shared_ptr<const QueryPlan> plan, Bytes parameters, const RunOptions& options)
    : plan_(std::move(plan)), streaming_(options.streaming), budget_(options.memoryLimit), slots_(options.threads) {
  bindParameters(parameters);
  for (const StagePlan& stage : plan_->stages) {
    int64_t limit = options.limits.at(stages_.size());
    bool paced = streaming_ || &stage != &plan_->stages.back() || limit != INT64_MAX;
    stages_.emplace_back(
        StageSetup{{budget_, stage, options.threads, limit, options.morselRows}, parameters_.data(), paced});
  }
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

std::optional<Pause> Run::advance(int64_t inlineWork, std::function<void(Pause)> onPause) {
  for (;;) {
    if (auto pause = beginWave()) return pause;
    inlineWork -= wave_.work;
    if (inlineWork < 0) break;
    for (size_t task = 0; task < wave_.tasks; task++) runTask(task, 0);
    endWave();
  }
  onPause_ = std::move(onPause);
  std::lock_guard lock(mutex_);
  submit(*this, wave_.tasks, slots_.size());
  onPool_ = true;
  return std::nullopt;
}

void Run::complete() noexcept {
  Pause pause = RUN_FAILED;
  try {
    endWave();
    auto next = beginWave();
    if (!next) return submit(*this, wave_.tasks, slots_.size());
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
}

void Run::waitUntilPaused() {
  std::unique_lock lock(mutex_);
  paused_.wait(lock, [this] { return !onPool_; });
}

std::optional<Pause> Run::beginWave() {
  if (cancelled_) failure_ = Failure{.kind = Failure::Kind::cancelled};
  if (failure_) return RUN_FAILED;
  if (streaming_ && !lastStage().output.empty()) return RUN_HAS_OUTPUT;
  return pull(stages_.size() - 1);
}

// Begins the next wave that brings a stage closer to its end. RUN_DONE says that the stage is there.
std::optional<Pause> Run::pull(size_t index) {
  Stage& stage = stages_[index];
  while (stage.needsInput()) {
    if (!stage.plan().upstream) return index;
    Stage& upstream = stages_[*stage.plan().upstream];
    if (upstream.output.empty()) {
      auto pause = pull(*stage.plan().upstream);
      if (pause != RUN_DONE) return pause;
      stage.endInput();
    }
    for (const BatchPtr& batch : std::exchange(upstream.output, {})) stage.addInput(batch);
  }
  auto wave = stage.isFinished() ? std::nullopt : stage.beginWave();
  if (!wave) return RUN_DONE;
  current_ = index;
  wave_ = *wave;
  return std::nullopt;
}

// Of several failures, the one in the first rows is kept, so that it does not depend on the threads.
void Run::runTask(size_t task, size_t slot) noexcept {
  {
    std::lock_guard lock(mutex_);
    if (cancelled_ || task > failedTask_) return;
    slots_[slot].task = task;
  }
  try {
    stages_[current_].runTask(task, slot, slots_[slot].stop);
  } catch (...) {
    std::lock_guard lock(mutex_);
    if (task > failedTask_) return;
    failedTask_ = task;
    failure_ = currentFailure();
    failure_->stage = current_;
    for (Slot& other : slots_) {
      if (other.task > task) other.stop = true;
    }
  }
}

void Run::endWave() {
  if (cancelled_) return;
  Stage& stage = stages_[current_];
  stage.endWave(std::min(wave_.tasks, failedTask_));
  if (!failure_ || !stage.isFinished()) return;
  // The rows before the failure were enough for a limit, so one thread would never have reached it.
  failure_.reset();
  failedTask_ = SIZE_MAX;
  for (Slot& slot : slots_) slot.stop = false;
  if (cancelled_) cancel();
}

}  // namespace fuseq
