#pragma once

#include <atomic>
#include <mutex>

#include "gpu/driver/api.h"
#include "gpu/driver/figures.h"

namespace fuseq::gpu {

class Session;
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
  Stream(Session& session, size_t index, cu::Stream handle) : index(index), session_(session), handle_(handle) {}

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

 private:
  friend class Event;
  friend class Session;

  template <typename Call>
  void enqueue(Activity activity, const char* name, size_t bytes, Call call);
  void reached(uint64_t position);

  Session& session_;
  const cu::Stream handle_;
  std::mutex mutex_;
  // How many operations have been queued, and how many of them are known to be over.
  std::atomic<uint64_t> queued_{0};
  std::atomic<uint64_t> done_{0};
};

}  // namespace fuseq::gpu
