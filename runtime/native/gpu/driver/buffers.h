#pragma once

#include <utility>

#include "gpu/driver/api.h"

namespace fuseq::gpu {

class Session;

enum class Space { device, pinned };

// Memory with one owner, aligned to 256 bytes and not cleared. It may be dropped at any time, on any thread: it is
// not used again until the work that any stream had at that moment has been waited for.
template <Space space>
class Allocation {
 public:
  Allocation() = default;
  // Device memory counts against the session's limit, and pinned memory against the run's Budget. This may wait.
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

}  // namespace fuseq::gpu
