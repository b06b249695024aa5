#include "pages.h"

#include <malloc.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <new>

#include "slabs.h"

namespace fuseq {
namespace {

#ifdef __SANITIZE_ADDRESS__
constexpr size_t kLargestFromMalloc = SIZE_MAX;
#else
constexpr size_t kLargestFromMalloc = 64 << 10;
#endif

std::atomic<size_t> smallBytes{0}, largeBytes{0};
// Since the last trim. What is freed below it may still be resident.
std::atomic<size_t> mostSmallBytes{0};
thread_local bool mayTrim = false;

size_t idleSmallBytes() { return std::max<int64_t>(mostSmallBytes - smallBytes, 0); }

}  // namespace

void* allocateBytes(size_t bytes, bool zeroed) {
  void* address;
  if (bytes <= kLargestFromMalloc) {
    address = zeroed ? calloc(1, bytes) : malloc(bytes);
    if (!address) throw std::bad_alloc();
    size_t held = smallBytes.fetch_add(bytes, std::memory_order_relaxed) + bytes;
    if (held > mostSmallBytes.load(std::memory_order_relaxed)) mostSmallBytes.store(held, std::memory_order_relaxed);
    return address;
  }
  if (bytes <= kLargestInSlab) {
    address = allocateInSlab(bytes);
    if (zeroed) memset(address, 0, bytes);
  } else {
    address = takeMapping(bytes, zeroed);
  }
  largeBytes.fetch_add(bytes, std::memory_order_relaxed);
  return address;
}

void freeBytes(void* address, size_t bytes) {
  (bytes <= kLargestFromMalloc ? smallBytes : largeBytes).fetch_sub(bytes, std::memory_order_relaxed);
  if (bytes <= kLargestFromMalloc) {
    free(address);
  } else if (bytes <= kLargestInSlab) {
    freeInSlab(address, bytes);
  } else {
    giveBackMapping(address, bytes);
  }
}

size_t bytesInUse() { return smallBytes + largeBytes; }

void allowTrimming() { mayTrim = true; }

// Each step costs more than the one before it.
void trimIdleBytes(size_t mostBytes) {
  // With less, a few slabs would be given up and taken again all the time.
  constexpr size_t kAlwaysAllowed = 16 << 20;
  mostBytes = std::max(mostBytes, kAlwaysAllowed);
  auto excess = [&] {
    return static_cast<int64_t>(idleMappedBytes() + idleSlabBytes() + idleSmallBytes() - mostBytes);
  };
  if (!mayTrim || excess() <= 0) return;
  static std::mutex mutex;
  std::unique_lock lock(mutex, std::try_to_lock);
  if (!lock) return;
  dropSpares(std::max<int64_t>(excess(), 0));
  if (excess() > 0) trimMappings();
  if (excess() > 0 && idleSlabBytes() > idleSmallBytes()) trimSlabs();
  if (excess() <= 0) return;
  mostSmallBytes = smallBytes.load();
  malloc_trim(0);
}

}  // namespace fuseq
