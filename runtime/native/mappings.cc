#include "mappings.h"

#include <sys/mman.h>

#include <algorithm>
#include <bit>
#include <chrono>
#include <cstdint>
#include <cstring>
#include <deque>
#include <mutex>
#include <new>
#include <thread>

namespace fuseq {
namespace {

using Clock = std::chrono::steady_clock;
constexpr auto kKeptFor = std::chrono::seconds(10);

struct Mapping {
  void* address;
  size_t bytes;
  Clock::time_point freed;
};

// Four sizes between one power of two and the next, so that mappings can be used again.
size_t sizeClass(size_t bytes) {
  size_t unit = std::max(std::bit_floor(bytes) / 4, kHugePage);
  return (bytes + unit - 1) / unit * unit;
}

void* map(size_t bytes) {
  void* mapped = mmap(nullptr, bytes + kMappingAlignment, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();
  auto* start = static_cast<uint8_t*>(mapped);
  size_t before = -reinterpret_cast<uintptr_t>(start) % kMappingAlignment;
  if (before > 0) munmap(start, before);
  munmap(start + before + bytes, kMappingAlignment - before);
  madvise(start + before, bytes, MADV_HUGEPAGE);
  return start + before;
}

class Spares {
 public:
  void* take(size_t bytes) {
    std::lock_guard lock(mutex_);
    auto found = std::find_if(kept_.rbegin(), kept_.rend(), [&](const Mapping& each) { return each.bytes == bytes; });
    if (found == kept_.rend()) return nullptr;
    void* address = found->address;
    kept_.erase(std::next(found).base());
    return address;
  }

  // So that spares of other sizes do not add to the most that the process holds.
  void drop(size_t bytes) {
    while (bytes > 0) {
      size_t dropped = dropOldest(Clock::now());
      bytes = dropped == 0 ? 0 : bytes - std::min(bytes, dropped);
    }
  }

  void keep(void* address, size_t bytes) noexcept {
    std::lock_guard lock(mutex_);
    try {
      if (!hasReaper_) std::thread([this] { reap(); }).detach();
      hasReaper_ = true;
      kept_.push_back({address, bytes, Clock::now()});
    } catch (const std::exception&) {
      munmap(address, bytes);
    }
  }

 private:
  // Gives the bytes that it returned to the system.
  size_t dropOldest(Clock::time_point freedBy) {
    std::unique_lock lock(mutex_);
    if (kept_.empty() || kept_.front().freed > freedBy) return 0;
    Mapping oldest = kept_.front();
    kept_.pop_front();
    lock.unlock();
    munmap(oldest.address, oldest.bytes);
    return oldest.bytes;
  }

  void reap() {
    for (bool goesOn = true; goesOn;) {
      std::this_thread::sleep_for(std::chrono::milliseconds(500));
      while (dropOldest(Clock::now() - kKeptFor) > 0) continue;
      std::lock_guard lock(mutex_);
      goesOn = hasReaper_ = !kept_.empty();
    }
  }

  std::mutex mutex_;
  std::deque<Mapping> kept_;
  bool hasReaper_ = false;
};

// Never destroyed, as its thread may still be running when the process exits.
Spares& spares = *new Spares();

}  // namespace

void* takeMapping(size_t bytes, bool zeroed) {
  void* spare = spares.take(sizeClass(bytes));
  if (spare) return zeroed ? memset(spare, 0, bytes) : spare;
  spares.drop(sizeClass(bytes));
  return map(sizeClass(bytes));
}

void giveBackMapping(void* address, size_t bytes) { spares.keep(address, sizeClass(bytes)); }

}  // namespace fuseq
