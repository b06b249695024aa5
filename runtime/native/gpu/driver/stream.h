#pragma once

#include <atomic>
#include <mutex>

#include "gpu/driver/api.h"
#include "gpu/driver/figures.h"

namespace fuseq::gpu {

struct SessionState;
class Stream;

struct Kernel {
  cu::Function function = nullptr;
  const char* name = "";
};

struct Grid {
  uint32_t blocks;
  uint32_t threads;
  uint32_t sharedBytes = 0;
};

// A point in a stream's work. Until it is recorded, waiting for it does nothing.
class Event {
 public:
  Event() = default;
  Event(Event&& other) noexcept;
  Event& operator=(Event&& other) noexcept;
  ~Event();

  // Blocks this thread.
  void synchronize() const;

 private:
  friend class Stream;

  Stream* stream_ = nullptr;
  cu::Event handle_ = nullptr;
  uint64_t position_ = 0;
};

// A queue of work, which any thread may add to. The host's side of a copy must be in a PinnedBuffer, and be left alone
// until the copy has been waited for. A copy of no bytes and a launch of no blocks do nothing.
class Stream {
 public:
  Stream(SessionState& state, size_t index, cu::Stream handle) : index(index), state_(state), handle_(handle) {}

  const size_t index;

  void upload(DeviceAddress to, const void* from, size_t bytes);
  void download(void* to, DeviceAddress from, size_t bytes);
  void copy(DeviceAddress to, DeviceAddress from, size_t bytes);
  void fill(DeviceAddress to, uint8_t byte, size_t bytes);

  // Each argument is one parameter of the kernel, of exactly its size, and is copied before this returns.
  template <typename... Arguments>
  void launch(Kernel kernel, Grid grid, const Arguments&... arguments) {
    const void* pointers[] = {&arguments..., nullptr};
    launchWith(kernel, grid, const_cast<void**>(pointers));
  }
  void launchWith(Kernel kernel, Grid grid, void** arguments);

  Event record();
  // Later work of this stream starts after the event. This thread does not wait.
  void waitFor(const Event& event);
  // Blocks this thread.
  void synchronize();

  // How many operations have been queued, and whether that many are known to be over.
  uint64_t position() const { return queued_; }
  bool hasReached(uint64_t position) const { return done_ >= position; }
  cu::Stream handle() const { return handle_; }

 private:
  friend class Event;

  template <typename Call>
  void enqueue(Activity activity, const char* kernel, size_t bytes, Call call);
  void reached(uint64_t position);

  SessionState& state_;
  const cu::Stream handle_;
  std::mutex mutex_;
  std::atomic<uint64_t> queued_{0};
  std::atomic<uint64_t> done_{0};
};

}  // namespace fuseq::gpu
