#pragma once

#include "gpu/packer.h"

// What the native half of a sink or a join implements. Their constructors and destructors may run on the JavaScript
// thread, before the device is open, so they must not allocate or wait. All else that takes a lane runs in a task.
namespace fuseq::gpu {

// The end of a pipeline that must see all rows. Tasks call `consume` and what it gives at once, each with its own lane.
class DeviceSink {
 public:
  // Called once the lane has been waited for, unless a row has failed. The rows are still there, so it may grow what
  // was full, launch again and `finish`. While a lock keeps other tasks from launching, `Session::synchronize` waits
  // for all kernels that use the sink's memory.
  using Settle = std::function<void()>;

  virtual ~DeviceSink() = default;
  // Whether its records come in parts, so that `finish` must be called again once those that it gave are out.
  virtual bool hasMore() const { return false; }
  // Queues the kernels that take in these rows, of which there is at least one. Rows come in any order.
  virtual Settle consume(Lane& lane, const Rows& rows) = 0;
  // Called when all rows have been settled, even if there were none. It gives the rows of `SinkCode.records`.
  // The stage waits for the lane, and then takes them through the sink's checks and outputs, and its limit.
  virtual Rows finish(Lane& lane) = 0;
  // Then come these, as those of a `Sink` do, for records that the host must finish.
  virtual std::optional<Phase> nextHostPhase() { return std::nullopt; }
};

// The way of one chunk through a join.
class Probe {
 public:
  virtual ~Probe() = default;
  // Some more rows of `JoinedRows`, or nothing at the end. It may wait, and must throw the failures of its own
  // kernels. The rows that it gave before have been settled, so their memory can serve again.
  virtual std::optional<Rows> next(Lane& lane) = 0;
};

// As a supply it builds its table, in phases whose tasks make their own lanes, and then adds the other side's batches
// to the stage. The stage packs these, and tasks probe with several chunks at once.
class DeviceJoin : public Supply {
 public:
  // Of the batches that it adds.
  virtual const Packing& probedColumns() const = 0;
  // Queues what it can, without waiting.
  virtual std::unique_ptr<Probe> probe(Lane& lane, ChunkPtr chunk) = 0;
  // The rows that come when all probes have ended, if there are any.
  virtual std::unique_ptr<Probe> rest(Lane&) { return nullptr; }
};

// These are the one place where they are registered.
std::unique_ptr<DeviceSink> makeDeviceSink(const StageSetup& setup);
std::unique_ptr<DeviceJoin> makeDeviceJoin(const StageSetup& setup, std::deque<Stage>& stages);

}  // namespace fuseq::gpu
