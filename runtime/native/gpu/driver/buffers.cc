#include <algorithm>
#include <bit>

#include "gpu/driver/state.h"

namespace fuseq::gpu {
namespace {

// How much pinned memory may wait to be used again, outside the run's Budget.
constexpr size_t kMostDroppedPinned = size_t{64} << 20;

// Eight sizes to a doubling, so that blocks fit later requests and waste little.
size_t sizeClassOf(size_t bytes) {
  size_t step = std::max<size_t>(std::bit_floor(bytes) / 8, 256);
  return (bytes + step - 1) / step * step;
}

bool isQuiet(const Holdings::Dropped& block) {
  return std::ranges::all_of(block.marks, [](auto mark) { return mark.first->hasReached(mark.second); });
}

}  // namespace

DeviceAddress SessionState::reuse(Space space, size_t bytes) {
  std::lock_guard lock(mutex);
  Holdings& held = holdings[size_t(space)];
  auto found = std::ranges::find_if(held.dropped, [&](auto& block) { return block.bytes == bytes && isQuiet(block); });
  if (found == held.dropped.end()) return 0;
  DeviceAddress address = found->address;
  held.dropped.erase(found);
  held.droppedBytes -= bytes;
  return address;
}

void SessionState::freeDropped(Space space) {
  Stock stock;
  std::unique_lock lock(mutex);
  Holdings& held = holdings[size_t(space)];
  held.dropped.remove_if([&](const Holdings::Dropped& block) {
    if (!isQuiet(block)) return false;
    stock.blocks[size_t(space)].emplace(block.bytes, block.address);
    held.droppedBytes -= block.bytes;
    return true;
  });
  lock.unlock();
  device->destroy(stock);
}

// `bytes` are counted as live already.
DeviceAddress SessionState::allocateAnew(Space space, size_t bytes) {
  auto exceeds = [&](size_t others) {
    std::lock_guard lock(mutex);
    const Holdings& held = holdings[size_t(space)];
    if (space != Space::device) return held.droppedBytes > kMostDroppedPinned;
    return held.liveBytes + held.droppedBytes + others > limit;
  };
  if (exceeds(0)) {
    synchronize();
    if (DeviceAddress address = reuse(space, bytes)) return address;
    freeDropped(space);
  }
  if (DeviceAddress address = device->takeBlock(space, bytes)) return address;
  if (space == Space::device && exceeds(device->bytesInStock(space))) device->trim();

  const cu::Api& api = device->api;
  DeviceAddress address = 0;
  auto attempt = [&] {
    if (space == Space::device) return device->attempt(api.cuMemAlloc_v2, &address, bytes);
    void* pointer = nullptr;
    unsigned flags = space == Space::mapped ? cu::CU_MEMHOSTALLOC_DEVICEMAP : 0;
    cu::Result result = device->attempt(api.cuMemHostAlloc, &pointer, bytes, flags);
    address = reinterpret_cast<DeviceAddress>(pointer);
    return result;
  };
  cu::Result result = attempt();
  if (result == cu::CUDA_ERROR_OUT_OF_MEMORY) {
    synchronize();
    freeDropped(space);
    device->trim();
    result = attempt();
  }
  if (result == cu::CUDA_SUCCESS) return address;
  const char* call = space == Space::device ? api.cuMemAlloc_v2.name : api.cuMemHostAlloc.name;
  deviceFailure(api.describe(call, result) + " for " + std::to_string(bytes) + " bytes");
}

DeviceAddress SessionState::allocate(Space space, size_t bytes) {
  Holdings& held = holdings[size_t(space)];
  if (space != Space::device) hostBudget.take(bytes);
  std::unique_lock lock(mutex);
  if (space == Space::device) {
    if (bytes > limit - held.liveBytes) {
      deviceFailure("it needs more than " + std::to_string(limit) + " bytes of device memory, which is " +
                    (limit == options.memoryLimit ? "its gpu.memoryLimit" : "what the device has to spare"));
    }
    figures.peakBytes = std::max(figures.peakBytes, held.liveBytes + bytes);
  }
  held.liveBytes += bytes;
  lock.unlock();
  try {
    DeviceAddress address = reuse(space, bytes);
    return address ? address : allocateAnew(space, bytes);
  } catch (...) {
    if (space != Space::device) hostBudget.giveBack(bytes);
    lock.lock();
    held.liveBytes -= bytes;
    throw;
  }
}

void SessionState::drop(Space space, DeviceAddress address, size_t bytes) {
  if (space != Space::device) hostBudget.giveBack(bytes);
  std::lock_guard lock(mutex);
  Holdings& held = holdings[size_t(space)];
  auto& block = held.dropped.emplace_back(Holdings::Dropped{address, bytes, {}});
  for (const auto& [index, stream] : streams) {
    uint64_t position = stream.position();
    if (!stream.hasReached(position)) block.marks.emplace_back(&stream, position);
  }
  held.liveBytes -= bytes;
  held.droppedBytes += bytes;
}

template <Space space>
Allocation<space>::Allocation(Session& session, size_t bytes) : session_(&session), size_(sizeClassOf(bytes)) {
  if (bytes == 0) return;
  session.open();
  address_ = session.state_->allocate(space, size_);
}

template <Space space>
Allocation<space>::~Allocation() {
  if (address_) session_->state_->drop(space, address_, size_);
}

template <Space space>
DeviceAddress Allocation<space>::addressForKernels() const requires(space == Space::mapped) {
  const Device& device = *session_->state_->device;
  DeviceAddress address;
  device.call(device.api.cuMemHostGetDevicePointer_v2, &address, reinterpret_cast<void*>(address_), 0);
  return address;
}

template class Allocation<Space::device>;
template class Allocation<Space::pinned>;
template class Allocation<Space::mapped>;

OverflowBuffer::OverflowBuffer(Session& session, size_t bytes, size_t spared) {
  if (bytes == 0) return;
  if (sizeClassOf(bytes) + spared + session.memoryLimit() / 2 <= session.memoryLeft()) {
    onDevice_ = {session, bytes};
    address_ = onDevice_.address();
  } else {
    onHost_ = {session, bytes};
    address_ = onHost_.addressForKernels();
  }
}

}  // namespace fuseq::gpu
