#pragma once

#include <set>

#include "gpu/chunk.h"
#include "gpu/driver/session.h"
#include "offload.h"
#include "plan.h"

namespace fuseq::gpu {

// See Tuning in the runtime's TypeScript.
struct Tuning {
  std::optional<int64_t> chunkRows;
  std::optional<int64_t> streams;
  // The size that a table or a buffer which can grow has at first, in its own elements.
  std::optional<int64_t> firstCapacity;
};

struct DeviceOptions {
  SessionOptions session;
  Tuning tuning;
  size_t hostMemoryLimit;
  std::string_view ptx;
  // A string among them is an offset into the same bytes.
  std::vector<uint8_t> parameters;
  // Set for the stages that run here.
  std::vector<std::optional<StageSpec>> stages;
};

// What the GPU stages of one run share.
class DeviceRun final : public Accelerator {
 public:
  DeviceRun(Budget& budget, const QueryPlan& plan, DeviceOptions options);

  const DeviceOptions options;
  Session session;

  std::unique_ptr<Offload> offload(Stage& stage) override;
  void cancel() override { session.cancel(); }
  void noteFailure() override { session.fail(); }

  // It may wait, and comes before all that follows.
  void open();
  bool isOpen() const { return parameters_.size() > 0; }
  DeviceAddress parameters() const { return parameters_.address(); }
  // The device memory that the rows in one lane may take, when a stage has so many.
  size_t laneBytes(size_t lanes);

  // The pool of streams.
  size_t takeStream();
  void giveBackStream(size_t index);

  // Whether all the readers of a stage can take batches that are on the device.
  bool hasOnlyDeviceReaders(size_t stage) const;
  // The outputs of a stage that the host must see even so, as joins may yet make run-time filters of them.
  std::vector<size_t> filteringKeys(size_t stage) const;
  // Counts bytes that wait on the device for a later stage, while the owner lives. Null if there is no room for them.
  Owner reserveResidence(size_t bytes);

 private:
  const QueryPlan& plan_;
  std::vector<const Stage*> stages_;
  DeviceBuffer parameters_;
  std::mutex mutex_;
  std::set<size_t> freeStreams_;
  size_t streams_ = 0;
  std::atomic<size_t> residentBytes_{0};
};

// The most that one chunk has.
struct ChunkLimits {
  int64_t rows;
  size_t stringBytes;
};

// One stage of a run on the device. It outlives the stage's lanes, sink and join.
struct StageSetup {
  DeviceRun& run;
  Stage& stage;
  const StageSpec& spec;
  // How many chunks it has under way at once.
  size_t lanes;

  // For rows that take this many bytes each, beside their strings. The run must be open, as it is in any task.
  ChunkLimits limitsFor(size_t rowBytes) const;
};

}  // namespace fuseq::gpu
