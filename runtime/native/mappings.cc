#include "mappings.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <bit>
#include <chrono>
#include <cstdint>
#include <cstring>
#include <deque>
#include <map>
#include <mutex>
#include <new>
#include <thread>

namespace fuseq {
namespace {

using Clock = std::chrono::steady_clock;
constexpr auto kKeptFor = std::chrono::seconds(10);

std::atomic<size_t> idleBytes{0};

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
    idleBytes -= bytes;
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
      idleBytes += bytes;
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
    idleBytes -= oldest.bytes;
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

// The mappings in use that are longer than their blocks, and have not been trimmed.
class Tails {
 public:
  void add(void* address, size_t bytes) {
    if (bytes == sizeClass(bytes)) return;
    std::lock_guard lock(mutex_);
    blocks_.emplace(address, bytes);
    idleBytes += sizeClass(bytes) - bytes;
  }

  void remove(void* address, size_t bytes) {
    std::lock_guard lock(mutex_);
    if (blocks_.erase(address) > 0) idleBytes -= sizeClass(bytes) - bytes;
  }

  void trim() {
    std::lock_guard lock(mutex_);
    for (auto [address, bytes] : blocks_) {
      releasePages(static_cast<uint8_t*>(address) + bytes, sizeClass(bytes) - bytes);
      idleBytes -= sizeClass(bytes) - bytes;
    }
    blocks_.clear();
  }

 private:
  std::mutex mutex_;
  std::map<void*, size_t> blocks_;
};

// Never destroyed, as threads may still be running when the process exits.
Spares& spares = *new Spares();
Tails& tails = *new Tails();

}  // namespace

void* takeMapping(size_t bytes, bool zeroed) {
  void* spare = spares.take(sizeClass(bytes));
  if (!spare) spares.drop(sizeClass(bytes));
  void* address = spare ? spare : map(sizeClass(bytes));
  tails.add(address, bytes);
  return spare && zeroed ? memset(address, 0, bytes) : address;
}

void giveBackMapping(void* address, size_t bytes) {
  tails.remove(address, bytes);
  spares.keep(address, sizeClass(bytes));
}

size_t idleMappedBytes() { return idleBytes; }

void dropSpares(size_t bytes) { spares.drop(bytes); }

void trimMappings() { tails.trim(); }

void releasePages(void* address, size_t bytes) {
  static const size_t page = sysconf(_SC_PAGESIZE);
  size_t before = -reinterpret_cast<uintptr_t>(address) % page;
  if (bytes < before + page) return;
  madvise(static_cast<uint8_t*>(address) + before, (bytes - before) / page * page, MADV_DONTNEED);
}

}  // namespace fuseq
