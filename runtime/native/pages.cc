#include "pages.h"

#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <new>

#include "mappings.h"

namespace fuseq {
namespace {

constexpr size_t kSlabBytes = kMappingAlignment;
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

void* allocateInSlab(size_t bytes) {
  std::lock_guard lock(slabMutex);
  if (!openSlab || openSlab->used + bytes > kSlabBytes) {
    openSlab = new (takeMapping(kSlabBytes, false)) Slab{0, kCacheLine};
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
  giveBackMapping(slab, kSlabBytes);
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
    address = takeMapping(bytes, zeroed);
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
    giveBackMapping(address, bytes);
  }
}

size_t bytesInUse() { return inUse.load(std::memory_order_relaxed); }

}  // namespace fuseq
