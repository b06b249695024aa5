#include <algorithm>

#include "gpu/driver/state.h"

namespace fuseq::gpu {
namespace {

constexpr size_t kFlags = 1024;

void setFlags(uint32_t* flags, bool isRaised) {
  for (size_t index = 0; flags && index < kFlags; index++) StopFlag{flags + index}.set(isRaised);
}

}  // namespace

Session::Session(Budget& hostBudget, SessionOptions options)
    : state_(new SessionState{hostBudget, std::move(options)}) {}

Session::~Session() {
  cancel();
  if (state_->device) retire(std::move(state_));
}

void Session::open() {
  SessionState& state = *state_;
  if (state.isOpen) return;
  std::lock_guard lock(state.openMutex);
  if (state.isOpen) return;
  if (!state.device) {
    state.releasesBefore = awaitRetired();
    state.device = &Device::join(state.options.library, state.options.device);
  }
  Device& device = *state.device;
  const cu::Api& api = device.api;

  size_t free, total;
  device.call(api.cuMemGetInfo_v2, &free, &total);
  // The driver needs room too, for code and for the threads' stacks.
  state.limit = std::min(state.options.memoryLimit, (free + device.bytesInStock(Space::device)) / 10 * 9);

  void* page = state.flags ? state.flags.load() : device.takeFlagPage();
  if (!page) device.call(api.cuMemHostAlloc, &page, 4 * kFlags, cu::CU_MEMHOSTALLOC_DEVICEMAP);
  setFlags(static_cast<uint32_t*>(page), false);
  state.flags = static_cast<uint32_t*>(page);
  if (state.isCancelled) cancel();
  device.call(api.cuMemHostGetDevicePointer_v2, &state.flagsAddress, page, 0);

  if (state.options.takesTimes()) {
    cu::Stream first = state.stream(0).handle();
    std::unique_lock taking(state.mutex);
    state.origin = state.takeEvent(true);
    taking.unlock();
    device.call(api.cuEventRecord, state.origin, first);
    device.call(api.cuEventSynchronize, state.origin);
    state.originTime = std::chrono::steady_clock::now();
  }
  state.isOpen = true;
}

const DeviceFacts& Session::facts() {
  open();
  return state_->device->facts;
}

Kernel Session::kernel(std::string_view ptx, const std::string& name) {
  open();
  return state_->device->kernel(ptx, name);
}

Stream& SessionState::stream(size_t index) {
  std::lock_guard lock(mutex);
  if (auto found = streams.find(index); found != streams.end()) return found->second;
  cu::Stream handle = device->takeStream();
  if (!handle) device->call(device->api.cuStreamCreate, &handle, cu::CU_STREAM_NON_BLOCKING);
  return streams.try_emplace(index, *this, index, handle).first->second;
}

Stream& Session::stream(size_t index) {
  open();
  return state_->stream(index);
}

void SessionState::synchronize() {
  std::vector<Stream*> busy;
  std::unique_lock lock(mutex);
  for (auto& [index, stream] : streams) {
    if (!stream.hasReached(stream.position())) busy.push_back(&stream);
  }
  lock.unlock();
  for (Stream* stream : busy) stream->synchronize();
}

void Session::synchronize() { state_->synchronize(); }

size_t Session::memoryLimit() {
  open();
  return state_->limit;
}

size_t Session::memoryLeft() {
  size_t limit = memoryLimit();
  std::lock_guard lock(state_->mutex);
  return limit - state_->holdings[size_t(Space::device)].liveBytes;
}

StopFlag Session::stopFlag(size_t index) {
  open();
  return {state_->flags + index % kFlags, state_->flagsAddress + 4 * (index % kFlags)};
}

void Session::cancel() {
  state_->isCancelled = true;
  setFlags(state_->flags, true);
}

bool Session::isCancelled() const { return state_->isCancelled; }

void Session::fail() { state_->hasFailed = true; }

void Session::setStage(size_t stage) { state_->stage = stage; }

Figures Session::counters() const {
  std::lock_guard lock(state_->mutex);
  return {state_->figures.stages, state_->figures.peakBytes};
}

Figures Session::figures() {
  if (state_->options.takesTimes()) synchronize();
  std::lock_guard lock(state_->mutex);
  state_->closeSpans();
  std::ranges::stable_sort(state_->figures.spans, {}, &Span::start);
  return state_->figures;
}

void SessionState::release(bool closesDevice) {
  const cu::Api& api = device->api;
  Stock stock;
  for (auto& [index, stream] : streams) {
    // The errors that a wait gives are those of kernels, which stay with the context.
    if (cu::Result result = device->attempt(api.cuStreamSynchronize, stream.handle())) {
      device->markBroken(api.describe(api.cuStreamSynchronize.name, result));
      hasFailed = true;
    }
    stock.streams.push_back(stream.handle());
  }
  for (cu::Event event : events) device->attempt(api.cuEventDestroy_v2, event);
  for (size_t space = 0; space < kSpaces; space++) {
    for (const auto& block : holdings[space].dropped) stock.blocks[space].emplace(block.bytes, block.address);
  }
  if (flags) stock.flagPages.push_back(flags);
  device->keep(std::move(stock));
  if (hasFailed || !isOpen) device->trim();
  device->leave();
  if (closesDevice) device->closeIfIdle();
}

}  // namespace fuseq::gpu
