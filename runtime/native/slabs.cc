#include "slabs.h"

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <map>
#include <mutex>
#include <set>
#include <utility>

namespace fuseq {
namespace {

constexpr size_t kSlabBytes = kMappingAlignment;
constexpr size_t kCacheLine = 64;

size_t roundUp(size_t bytes) { return (bytes + kCacheLine - 1) / kCacheLine * kCacheLine; }

// A block takes the smallest hole that fits it, so one that lives long does not keep its neighbours' room from use.
class Slabs {
 public:
  std::atomic<size_t> idleBytes{0};

  void* allocate(size_t bytes) {
    std::lock_guard lock(mutex_);
    auto fitting = bySize_.lower_bound({bytes, 0});
    uintptr_t start;
    Hole hole = {kSlabBytes, kSlabBytes};
    if (fitting == bySize_.end()) {
      start = reinterpret_cast<uintptr_t>(takeMapping(kSlabBytes, false));
    } else {
      start = fitting->second;
      hole = remove(holes_.find(start));
    }
    size_t left = hole.bytes - bytes;
    if (left > 0) add(start + bytes, {left, std::min(hole.resident, left)});
    return reinterpret_cast<void*>(start);
  }

  void free(uintptr_t start, size_t bytes) {
    std::unique_lock lock(mutex_);
    Hole hole = {bytes, bytes};
    auto absorb = [&](Holes::iterator neighbour) {
      start = std::min(start, neighbour->first);
      Hole other = remove(neighbour);
      hole = {hole.bytes + other.bytes, hole.resident + other.resident};
    };
    if (auto after = holes_.find(start + bytes); after != holes_.end() && after->first % kSlabBytes != 0) absorb(after);
    if (auto before = holes_.lower_bound(start); before != holes_.begin() && start % kSlabBytes != 0) {
      if (--before; before->first + before->second.bytes == start) absorb(before);
    }
    // One empty slab stays, so that small queries need no mapping.
    if (hole.bytes < kSlabBytes || bySize_.empty() || bySize_.rbegin()->first < kSlabBytes) return add(start, hole);
    lock.unlock();
    giveBackMapping(reinterpret_cast<void*>(start), kSlabBytes);
  }

  void trim() {
    std::lock_guard lock(mutex_);
    for (auto& [start, hole] : holes_) {
      if (std::exchange(hole.resident, 0) > 0) releasePages(reinterpret_cast<void*>(start), hole.bytes);
    }
    idleBytes = 0;
  }

 private:
  struct Hole {
    size_t bytes, resident;
  };
  using Holes = std::map<uintptr_t, Hole>;

  void add(uintptr_t start, Hole hole) noexcept {
    try {
      holes_.emplace(start, hole);
      idleBytes += hole.resident;
      bySize_.emplace(hole.bytes, start);
    } catch (const std::bad_alloc&) {
      // The hole goes unused.
    }
  }

  Hole remove(Holes::iterator found) {
    auto [start, hole] = *found;
    holes_.erase(found);
    bySize_.erase({hole.bytes, start});
    idleBytes -= hole.resident;
    return hole;
  }

  std::mutex mutex_;
  Holes holes_;
  std::set<std::pair<size_t, uintptr_t>> bySize_;
};

// Never destroyed, as threads may still be running when the process exits.
Slabs& slabs = *new Slabs();

}  // namespace

void* allocateInSlab(size_t bytes) { return slabs.allocate(roundUp(bytes)); }

void freeInSlab(void* address, size_t bytes) { slabs.free(reinterpret_cast<uintptr_t>(address), roundUp(bytes)); }

size_t idleSlabBytes() { return slabs.idleBytes; }

void trimSlabs() { slabs.trim(); }

}  // namespace fuseq
