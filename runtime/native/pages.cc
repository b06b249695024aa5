#include "pages.h"

#include <sys/mman.h>

#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <new>

namespace fuseq {
namespace {

constexpr size_t kHugePage = 2 << 20;
constexpr size_t kSlabBytes = 2 * kHugePage;
constexpr size_t kCacheLine = 64;
constexpr size_t kLargestInSlab = 3 * kHugePage / 4;
#ifdef __SANITIZE_ADDRESS__
constexpr size_t kLargestFromMalloc = SIZE_MAX;
#else
constexpr size_t kLargestFromMalloc = 64 << 10;
#endif

// The head of a mapping that medium blocks are cut from, in order. It goes when the last of them does.
struct Slab {
  size_t blocks;
  size_t used;
};

std::atomic<size_t> inUse{0};
std::mutex slabMutex;
Slab* openSlab = nullptr;

size_t roundUp(size_t bytes, size_t unit) { return (bytes + unit - 1) / unit * unit; }

void* mapAligned(size_t bytes, size_t alignment) {
  void* mapped = mmap(nullptr, bytes + alignment, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();
  auto* start = static_cast<uint8_t*>(mapped);
  size_t before = roundUp(reinterpret_cast<uintptr_t>(start), alignment) - reinterpret_cast<uintptr_t>(start);
  if (before > 0) munmap(start, before);
  munmap(start + before + bytes, alignment - before);
  madvise(start + before, bytes, MADV_HUGEPAGE);
  return start + before;
}

void* allocateInSlab(size_t bytes) {
  std::lock_guard lock(slabMutex);
  if (!openSlab || openSlab->used + bytes > kSlabBytes) {
    openSlab = new (mapAligned(kSlabBytes, kSlabBytes)) Slab{0, kCacheLine};
  }
  void* address = reinterpret_cast<uint8_t*>(openSlab) + openSlab->used;
  openSlab->blocks++;
  openSlab->used += roundUp(bytes, kCacheLine);
  return address;
}

void freeInSlab(void* address) {
  auto* slab = reinterpret_cast<Slab*>(reinterpret_cast<uintptr_t>(address) & ~(kSlabBytes - 1));
  std::unique_lock lock(slabMutex);
  if (--slab->blocks > 0) return;
  if (slab == openSlab) {
    slab->used = kCacheLine;
    return;
  }
  lock.unlock();
  munmap(slab, kSlabBytes);
}

}  // namespace

void* allocateBytes(size_t bytes, bool zeroed) {
  void* address;
  if (bytes <= kLargestFromMalloc) {
    address = zeroed ? calloc(1, bytes) : malloc(bytes);
    if (!address) throw std::bad_alloc();
  } else if (bytes <= kLargestInSlab) {
    address = allocateInSlab(bytes);
    if (zeroed) memset(address, 0, bytes);
  } else {
    address = mapAligned(roundUp(bytes, kHugePage), kHugePage);
  }
  inUse.fetch_add(bytes, std::memory_order_relaxed);
  return address;
}

void freeBytes(void* address, size_t bytes) {
  inUse.fetch_sub(bytes, std::memory_order_relaxed);
  if (bytes <= kLargestFromMalloc) {
    free(address);
  } else if (bytes <= kLargestInSlab) {
    freeInSlab(address);
  } else {
    munmap(address, roundUp(bytes, kHugePage));
  }
}

size_t bytesInUse() { return inUse.load(std::memory_order_relaxed); }

}  // namespace fuseq
