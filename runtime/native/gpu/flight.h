#pragma once

#include "gpu/collector.h"
#include "gpu/operators.h"

namespace fuseq::gpu {

// Where a stage's rows go: into its sink, or else out of the stage.
struct Route {
  // See `Pass` in codegen-gpu.
  const char* evaluateKernel;
  size_t stagedBytes;
  DeviceSink* sink;
  const char* collectKernel;
};

// Some consecutive work of a stage, on one lane. One task queues it, and a later one settles it, so that the device
// works on several flights while the host packs the next.
class Flight {
 public:
  Flight(std::unique_ptr<Lane> lane, Route route, int64_t rowsWanted)
      : lane(std::move(lane)), route_(route), rowsWanted_(rowsWanted) {}

  std::unique_ptr<Lane> lane;
  // The rows of the stage's input that it stands for.
  int64_t inputRows = 0;
  // What has come out and is not published yet. A failure follows it.
  std::vector<BatchPtr> ready;
  int64_t readyRows = 0;
  std::optional<Failure> failure;

  // It needs the flight to be settled.
  void start(Rows rows);
  // It waits for those before it.
  void start(std::unique_ptr<Probe> probe) {
    if (probe) probes_.push_back(std::move(probe));
  }
  // Waits for its work, and goes on with it until `plentyRows` are ready.
  void settle(int64_t plentyRows = INT64_MAX);

  bool hasEnough() const { return rowsWanted_ <= 0; }
  bool isOver() const {
    return failure || hasEnough() || (!current_ && waiting_.empty() && probes_.empty() && !afterwards_);
  }

 private:
  void queueEvaluation();
  void queueSink();
  void complete();
  bool completeEvaluation();
  void cutAtFailure(int64_t row);
  void halve();
  void startWaiting();
  void deliver();

  const Route route_;
  int64_t rowsWanted_;
  std::optional<Rows> current_;
  std::deque<Rows> waiting_;
  // The most of them that are tried at once.
  int64_t pieceRows_ = INT64_MAX;
  std::deque<std::unique_ptr<Probe>> probes_;
  // It is thrown after the waiting rows, unless they are enough.
  std::optional<Failure> afterwards_;
  DeviceBuffer staged_;
  std::optional<Collector> collector_;
  DeviceSink::Settle settleSink_;
};

}  // namespace fuseq::gpu
