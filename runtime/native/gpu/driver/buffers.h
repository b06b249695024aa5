#pragma once

#include <utility>

#include "gpu/driver/api.h"

namespace fuseq::gpu {

class Session;

// Mapped memory is pinned memory that kernels can reach too, across the bus.
enum class Space { device, pinned, mapped };
inline constexpr size_t kSpaces = 3;

// Memory with one owner, aligned to 256 bytes and not cleared. It may be dropped at any time, on any thread: it is
// not used again until the work that any stream had at that moment has been waited for.
template <Space space>
class Allocation {
 public:
  Allocation() = default;
  // Device memory counts against the session's limit, and the rest against the run's Budget. This may wait.
  Allocation(Session& session, size_t bytes);
  Allocation(Allocation&& other) noexcept { swap(other); }
  Allocation& operator=(Allocation other) noexcept {
    swap(other);
    return *this;
  }
  ~Allocation();

  // At least what was asked for.
  size_t size() const { return size_; }
  DeviceAddress address() const requires(space == Space::device) { return address_; }
  DeviceAddress addressForKernels() const requires(space == Space::mapped);
  template <typename T = uint8_t>
  T* data() const requires(space == Space::pinned) {
    return reinterpret_cast<T*>(address_);
  }

  // Makes it at least `bytes` long. If that takes new memory, the content is lost.
  void reserve(Session& session, size_t bytes) {
    if (bytes <= size_) return;
    *this = {};
    *this = {session, bytes};
  }

 private:
  void swap(Allocation& other) noexcept {
    std::swap(session_, other.session_);
    std::swap(address_, other.address_);
    std::swap(size_, other.size_);
  }

  Session* session_ = nullptr;
  DeviceAddress address_ = 0;
  size_t size_ = 0;
};

using DeviceBuffer = Allocation<Space::device>;
using PinnedBuffer = Allocation<Space::pinned>;

// Memory that kernels use for long. It is on the device if that leaves half of the budget and `spared` bytes more,
// and else on the host, where each access crosses the bus.
class OverflowBuffer {
 public:
  OverflowBuffer() = default;
  OverflowBuffer(Session& session, size_t bytes, size_t spared = 0);

  // 0 if it has no bytes.
  DeviceAddress address() const { return address_; }

 private:
  DeviceBuffer onDevice_;
  Allocation<Space::mapped> onHost_;
  DeviceAddress address_ = 0;
};

}  // namespace fuseq::gpu
