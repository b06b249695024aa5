#pragma once

#include <chrono>
#include <functional>
#include <memory>
#include <string_view>

#include "gpu/driver/buffers.h"
#include "gpu/driver/stream.h"
#include "memory.h"

namespace fuseq::gpu {

struct SessionOptions {
  std::string library = "libcuda.so.1";
  int device = 0;
  // It is lowered to most of what the device has free.
  size_t memoryLimit = SIZE_MAX;
  // Whether its figures keep every span.
  bool isTimed = false;
  // Gets the spans of each stream in order, one at a time, with the instant that their starts count from.
  std::function<void(const Span&, std::chrono::steady_clock::time_point)> onSpan{};

  bool takesTimes() const { return isTimed || onSpan; }
};

struct DeviceFacts {
  std::string name;
  // 75 for sm_75.
  int capability;
  int multiprocessors;
};

// A 32-bit word of mapped host memory, which is not 0 once kernels should give up. They read it with a volatile
// load, and seldom, as that crosses the bus.
struct StopFlag {
  uint32_t* word;
  DeviceAddress address;

  void set(bool isRaised) const { std::atomic_ref(*word).store(isRaised); }
};

// What one run has on one device. Any thread may call it, and failures are of the kind `device`. Only the constructor,
// `cancel`, `fail`, `setStage`, `counters` and the destructors never wait, so all else belongs on the pool.
// It must outlive its buffers and events.
class Session {
 public:
  Session(Budget& hostBudget, SessionOptions options);
  // Stops the kernels. Another thread then waits for the streams, and releases what the run had.
  ~Session();

  // Fails if there is no driver or fit device. Whatever needs the device calls it, and it does its work once.
  void open();
  const DeviceFacts& facts();

  // The PTX is compiled once for each device, and must lie at that address for as long as the process lives.
  // It need not end with a zero.
  Kernel kernel(std::string_view ptx, const std::string& name);
  // Made when it is first asked for.
  Stream& stream(size_t index);
  // Blocks until all streams have done what they have now.
  void synchronize();

  size_t memoryLimit();
  // What the limit leaves, beside the buffers that are alive.
  size_t memoryLeft();

  // There are 1,024, and `cancel` raises them all.
  StopFlag stopFlag(size_t index = 0);
  void cancel();
  bool isCancelled() const;
  // Says that the run has failed, so that none of its memory is kept for later runs.
  void fail();

  // Later work is counted for this stage.
  void setStage(size_t stage);
  // Without spans.
  Figures counters() const;
  // With spans, if the session is timed. It then waits for the streams.
  Figures figures();

 private:
  template <Space>
  friend class Allocation;

  std::unique_ptr<SessionState> state_;
};

// Waits for the sessions that have ended, and frees all that is kept for later runs on devices that no run is using.
void releaseIdleDevices();

}  // namespace fuseq::gpu
