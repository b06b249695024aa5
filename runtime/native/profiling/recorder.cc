#include "profiling/recorder.h"

namespace fuseq {

Recorder::Recorder(const RecorderOptions& options, size_t threads)
    : options(options),
      threads(options.spans ? threads : 0),
      origin_(Clock::now() - std::chrono::nanoseconds(options.elapsed)) {}

void Recorder::addTask(const char* activity, int64_t stage, size_t slot, int64_t start) {
  int64_t end = now();
  (stage < 0 ? writeBusy : stages[stage].busy).fetch_add(end - start, std::memory_order_relaxed);
  if (options.spans) threads[slot].add({activity, stage, start, end});
}

void Recorder::addStep(size_t index, int64_t start) {
  StageFigures& stage = stages[index];
  if (stage.start < 0) stage.start = start;
  stage.end = now();
  stage.busy.fetch_add(stage.end - start, std::memory_order_relaxed);
}

void Recorder::pause(int64_t stage) {
  waitsForOutput_ = stage < 0;
  wait_ = {waitsForOutput_ ? "output" : "input", std::max<int64_t>(stage, -1), now(), 0};
  isPaused_ = true;
}

void Recorder::resume() {
  if (!std::exchange(isPaused_, false)) return;
  wait_.end = now();
  if (waitsForOutput_) outputWait += wait_.end - wait_.start;
  if (wait_.stage >= 0) {
    stages[wait_.stage].inputWait += wait_.end - wait_.start;
    stages[wait_.stage].end = wait_.end;
  }
  if (options.spans) javaScript.add(wait_);
}

void Recorder::addDeviceSpan(const gpu::Span& span, Clock::time_point origin) {
  int64_t start = (origin - origin_).count() + static_cast<int64_t>(span.start * 1e6);
  const char* kernel = span.kernel.empty() ? nullptr : kernels_.insert(span.kernel).first->c_str();
  streams[span.stream].add({gpu::nameOf(span.activity), static_cast<int64_t>(span.stage), start,
                            start + static_cast<int64_t>(span.duration * 1e6), kernel});
}

}  // namespace fuseq
