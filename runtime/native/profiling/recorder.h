#pragma once

#include <chrono>
#include <map>
#include <set>

#include "gpu/driver/figures.h"
#include "profiling/figures.h"
#include "profiling/span_log.h"

namespace fuseq {

// See NativeRecording in the addon's types.
struct RecorderOptions {
  bool time, memory, size, spans;
  // The nanoseconds since the caller began.
  int64_t elapsed;
};

// The figures of a run that is profiled or traced. No other run has one. Only `addTask` and `addDeviceSpan` are
// called by several threads at once.
class Recorder {
 public:
  using Clock = std::chrono::steady_clock;

  Recorder(const RecorderOptions& options, size_t threads);

  // Nanoseconds from the start of the run, or 0 if times are not wanted.
  int64_t now() const { return options.time ? (Clock::now() - origin_).count() : 0; }

  // Each of these ends now. The stage of a task that writes is -1.
  void addTask(const char* activity, int64_t stage, size_t slot, int64_t start);
  void addStep(size_t stage, int64_t start);

  // The run waits for JavaScript: to feed a stage, or with a negative number to take the result.
  void pause(int64_t stage);
  void resume();

  // Its start counts from `origin`. The caller holds a lock.
  void addDeviceSpan(const gpu::Span& span, Clock::time_point origin);

  const RecorderOptions options;
  std::deque<StageFigures> stages;
  int64_t outputWait = 0;
  std::atomic<int64_t> writeBusy{0};
  SpanLog javaScript;
  std::vector<SpanLog> threads;
  std::map<size_t, SpanLog> streams;

 private:
  const Clock::time_point origin_;
  TimeSpan wait_ = {"prepare", -1, 0, 0};
  bool isPaused_ = true, waitsForOutput_ = false;
  std::set<std::string> kernels_;
};

}  // namespace fuseq
