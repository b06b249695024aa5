#pragma once

#include <functional>

#include "gpu/byte_store.h"
#include "gpu/device_run.h"
#include "worker.h"

namespace fuseq::gpu {

// A stream of the pool, with the status that its kernels report to. One task uses it at a time.
class Lane {
 public:
  explicit Lane(const StageSetup& setup);
  // For a task that has a lane to itself. It must wait before it ends.
  Lane(const StageSetup& setup, Worker& worker) : Lane(setup) { attach(worker); }
  // Stops the kernels that have not been waited for.
  ~Lane();

  const StageSetup& setup;
  Session& session;

  // Each task calls it first.
  void attach(Worker& worker);
  Worker& worker() const { return *worker_; }
  Stream& stream() const { return *stream_; }

  // Enough blocks of TILE_ROWS threads to fill the device, for a kernel that strides over `items`.
  Grid gridFor(int64_t items) const;
  // Queues a kernel of `GpuStage.defineKernel`.
  void launch(const std::string& name, Grid grid, Words words);
  // Queues a kernel of `Pass.defineKernel`.
  void launchOver(const std::string& name, const Rows& rows, const Words& words, std::optional<Grid> grid = {});
  // Queues a kernel that all stages share, which has only these arguments.
  void launchShared(const std::string& name, Grid grid, Words words);

  // These only queue a copy. What is uploaded may go at once, and what is downloaded is there after `wait`.
  void upload(DeviceAddress to, const void* from, size_t bytes);
  PinnedBuffer download(DeviceAddress from, size_t bytes);
  // Uploads the table of a chunk whose columns are set.
  ChunkPtr seal(Chunk chunk);

  // Blocks until all that is queued is done. It throws if the run is cancelled or the lane is stopped.
  void wait();
  // The same, but it also throws the failure of a row.
  void finish();
  // After `wait`: the index of the earliest row that has failed.
  std::optional<int64_t> failedRow() const;
  // Gives that row's failure, and clears it.
  Failure takeFailure();
  // Any thread may call it.
  void stop() const;

  // Comes before a kernel whose threads have contexts, and frees what earlier ones built.
  void resetHeap(int64_t rows);
  // After `wait`. Such a kernel must then run again.
  bool isHeapFull() const { return seen_.data<uint64_t>()[STATUS_HEAP_IS_FULL]; }
  // Makes the next heap larger. Unless it `must`, it refuses to take more than a lane's share.
  bool growHeap(bool must);

 private:
  void resetStatus();

  const size_t index_;
  const StopFlag stopFlag_;
  Worker* worker_ = nullptr;
  Stream* stream_ = nullptr;
  DeviceBuffer status_;
  PinnedBuffer seen_;
  size_t messageRoom_ = 0;
  std::optional<ByteStore> heap_;
  size_t heapBytes_ = 0;
  bool isRunning_ = false;
  mutable std::atomic<bool> isStopped_{false};
};

}  // namespace fuseq::gpu
