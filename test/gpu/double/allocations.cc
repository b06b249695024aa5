// Device and pinned memory. Freeing waits for nothing, and a copy looks at its memory only when it runs.
#include "double/state.h"

namespace cuda {

constexpr const char *kDeviceMemory = "allocation", *kPinnedMemory = "pinned allocation";

Allocation::~Allocation() {
  if (address) state().memory.unmap(address);
  if (!strcmp(kind, kDeviceMemory)) state().devices[device].usedBytes -= size;
  free(data);
}

static Shared<Allocation> allocate(size_t size, bool isPinned, bool isMapped) {
  int device = currentDevice();
  require(size > 0, "the size is 0");
  bool fits = isPinned || state().devices[device].usedBytes + size <= state().settings["memory"];
  void* data;
  if (size >= Word(1) << 31 || !fits || posix_memalign(&data, 256, size)) throw Refusal{CUDA_ERROR_OUT_OF_MEMORY};
  state().random.scribble(data, size);
  auto made = std::make_shared<Allocation>();
  made->data = static_cast<uint8_t*>(data);
  made->size = size;
  if (isMapped)
    made->address = state().memory.map({made->data, 256, uint32_t(size), isPinned ? sim::kEveryDevice : device});
  if (!isPinned) state().devices[device].usedBytes += size;
  Word& peak = state().counts["peakBytes"];
  peak = std::max(peak, state().devices[device].usedBytes);
  adopt(made, isPinned ? kPinnedMemory : kDeviceMemory, isPinned ? Word(data) : made->address);
  require(made->address || !isMapped, "too many allocations for the double");
  return made;
}

static Shared<Allocation> pinnedAround(const void* start, size_t bytes) {
  auto after = state().resources.upper_bound(Word(start));
  if (after != state().resources.begin() && !strcmp((--after)->second->kind, kPinnedMemory)) {
    auto found = std::static_pointer_cast<Allocation>(after->second);
    if (Word(start) - found->handle + bytes <= found->size) return found;
  }
  throw Refusal{CUDA_ERROR_INVALID_VALUE,
                format("%zu bytes at %p are pageable memory, or not all pinned", bytes, start)};
}

/** Gives where the bytes at one end of a copy are, at that moment. */
using Place = std::function<uint8_t*()>;

static Place onDevice(Word address, size_t bytes, bool writes) {
  Place place = [=, device = currentDevice()] { return state().memory.find(address, bytes, device, writes); };
  place();
  return place;
}

static Place onHost(const void* start, size_t bytes) {
  return [start, owner = std::weak_ptr(pinnedAround(start, bytes))] {
    if (owner.expired()) sim::fail(sim::FaultKind::illegalAddress, "pinned memory was freed before its copy ran");
    return static_cast<uint8_t*>(const_cast<void*>(start));
  };
}

static void enqueueCopy(CUstream stream, const char* kind, Place to, Place from, size_t bytes) {
  require(to() + bytes <= from() || from() + bytes <= to(), "the two ends overlap");
  enqueue(stream, {kind, [=] { return memcpy(to(), from(), bytes), true; }, bytes});
}

}  // namespace cuda

using namespace cuda;

EXPORTED CUresult cuMemGetInfo_v2(size_t* free, size_t* total) {
  return enter(__func__, [&] {
    *total = state().settings["memory"];
    *free = *total - std::min(*total, state().devices[currentDevice()].usedBytes);
  });
}

EXPORTED CUresult cuMemAlloc_v2(CUdeviceptr* address, size_t size) {
  return enter(__func__, [&] { *address = allocate(size, false, true)->address; });
}

EXPORTED CUresult cuMemFree_v2(CUdeviceptr address) {
  return enter(__func__, [&] { state().resources.erase(lookUp(address, kDeviceMemory)->handle); });
}

EXPORTED CUresult cuMemHostAlloc(void** start, size_t size, unsigned flags) {
  return enter(__func__, [&] { *start = allocate(size, true, flags & CU_MEMHOSTALLOC_DEVICEMAP)->data; });
}

EXPORTED CUresult cuMemHostGetDevicePointer_v2(CUdeviceptr* address, void* start, unsigned flags) {
  return enter(__func__, [&] {
    currentDevice();
    Shared<Allocation> owner = pinnedAround(start, 1);
    require(owner->address && flags == 0, "the memory is not mapped, or the flags are not 0");
    *address = owner->address + (Word(start) - owner->handle);
  });
}

EXPORTED CUresult cuMemFreeHost(void* start) {
  return enter(__func__, [&] { state().resources.erase(lookUp(Word(start), kPinnedMemory)->handle); });
}

EXPORTED CUresult cuMemcpyHtoDAsync_v2(CUdeviceptr to, const void* from, size_t bytes, CUstream stream) {
  return enter(__func__, [&] { enqueueCopy(stream, "upload", onDevice(to, bytes, true), onHost(from, bytes), bytes); });
}

EXPORTED CUresult cuMemcpyDtoHAsync_v2(void* to, CUdeviceptr from, size_t bytes, CUstream stream) {
  return enter(__func__,
               [&] { enqueueCopy(stream, "download", onHost(to, bytes), onDevice(from, bytes, false), bytes); });
}

EXPORTED CUresult cuMemcpyDtoDAsync_v2(CUdeviceptr to, CUdeviceptr from, size_t bytes, CUstream stream) {
  return enter(__func__,
               [&] { enqueueCopy(stream, "copy", onDevice(to, bytes, true), onDevice(from, bytes, false), bytes); });
}

EXPORTED CUresult cuMemsetD8Async(CUdeviceptr to, unsigned char byte, size_t bytes, CUstream stream) {
  return enter(__func__, [&] {
    enqueue(stream,
            {"fill", [=, place = onDevice(to, bytes, true)] { return memset(place(), byte, bytes), true; }, bytes});
  });
}
