#include "gpu/driver/state.h"

namespace fuseq::gpu {
namespace {

// Each holds two events.
constexpr size_t kMostOpenSpans = 256;

}  // namespace

Event::Event(Event&& other) noexcept { *this = std::move(other); }

Event& Event::operator=(Event&& other) noexcept {
  std::swap(stream_, other.stream_);
  std::swap(handle_, other.handle_);
  std::swap(position_, other.position_);
  return *this;
}

// A wait that is queued keeps what the event stood for, so it may be recorded again at once.
Event::~Event() {
  if (!handle_) return;
  SessionState& state = stream_->state_;
  std::lock_guard lock(state.mutex);
  state.spareEvents[false].push_back(handle_);
}

void Event::synchronize() const {
  if (!handle_) return;
  Device& device = *stream_->state_.device;
  device.call(device.api.cuEventSynchronize, handle_);
  stream_->reached(position_);
}

cu::Event SessionState::takeEvent(bool isTimed) {
  auto& spare = spareEvents[isTimed];
  cu::Event event;
  if (spare.empty()) {
    device->call(device->api.cuEventCreate, &event, isTimed ? cu::CU_EVENT_DEFAULT : cu::CU_EVENT_DISABLE_TIMING);
    return events.emplace_back(event);
  }
  event = spare.back();
  spare.pop_back();
  return event;
}

void SessionState::closeSpans() {
  auto between = [this](cu::Event start, cu::Event end) {
    float milliseconds;
    device->call(device->api.cuEventElapsedTime_v2, &milliseconds, start, end);
    return milliseconds;
  };
  openSpans.remove_if([&](OpenSpan& open) {
    if (!open.stream->hasReached(open.position)) return false;
    open.span.start = between(origin, open.start);
    open.span.duration = between(open.start, open.end);
    if (options.isTimed) figures.spans.push_back(open.span);
    if (options.onSpan) options.onSpan(open.span, originTime);
    spareEvents[true].insert(spareEvents[true].end(), {open.start, open.end});
    return true;
  });
}

template <typename Call>
void Stream::enqueue(Activity activity, const char* kernel, size_t bytes, Call call) {
  Device& device = *state_.device;
  size_t stage = state_.stage;
  cu::Event start = nullptr, end = nullptr;
  if (state_.options.takesTimes()) {
    std::lock_guard lock(state_.mutex);
    if (state_.openSpans.size() >= kMostOpenSpans) state_.closeSpans();
    start = state_.takeEvent(true);
    end = state_.takeEvent(true);
  }

  std::unique_lock queueing(mutex_);
  if (start) device.call(device.api.cuEventRecord, start, handle_);
  call(device);
  uint64_t position = ++queued_;
  if (end) {
    device.call(device.api.cuEventRecord, end, handle_);
    position = ++queued_;
  }
  queueing.unlock();

  std::lock_guard lock(state_.mutex);
  auto& stages = state_.figures.stages;
  if (stages.size() <= stage) stages.resize(stage + 1);
  stages[stage].launches += activity == Activity::kernel;
  stages[stage].bytesUp += activity == Activity::upload ? bytes : 0;
  stages[stage].bytesDown += activity == Activity::download ? bytes : 0;
  if (end) state_.openSpans.push_back({{activity, kernel, stage, index, bytes}, this, position, start, end});
}

void Stream::upload(DeviceAddress to, const void* from, size_t bytes) {
  if (bytes == 0) return;
  enqueue(Activity::upload, "", bytes,
          [&](Device& device) { device.call(device.api.cuMemcpyHtoDAsync_v2, to, from, bytes, handle_); });
}

void Stream::download(void* to, DeviceAddress from, size_t bytes) {
  if (bytes == 0) return;
  enqueue(Activity::download, "", bytes,
          [&](Device& device) { device.call(device.api.cuMemcpyDtoHAsync_v2, to, from, bytes, handle_); });
}

void Stream::copy(DeviceAddress to, DeviceAddress from, size_t bytes) {
  if (bytes == 0) return;
  enqueue(Activity::copy, "", bytes,
          [&](Device& device) { device.call(device.api.cuMemcpyDtoDAsync_v2, to, from, bytes, handle_); });
}

void Stream::fill(DeviceAddress to, uint8_t byte, size_t bytes) {
  if (bytes == 0) return;
  enqueue(Activity::fill, "", bytes,
          [&](Device& device) { device.call(device.api.cuMemsetD8Async, to, byte, bytes, handle_); });
}

void Stream::launchWith(Kernel kernel, Grid grid, void** arguments) {
  if (grid.blocks == 0) return;
  enqueue(Activity::kernel, kernel.name, 0, [&](Device& device) {
    const cu::Api& api = device.api;
    cu::Result result = device.attempt(api.cuLaunchKernel, kernel.function, grid.blocks, 1, 1, grid.threads, 1, 1,
                                       grid.sharedBytes, handle_, arguments, nullptr);
    if (result != cu::CUDA_SUCCESS)
      deviceFailure(api.describe(api.cuLaunchKernel.name, result) + " for " + kernel.name);
  });
}

Event Stream::record() {
  Event event;
  event.stream_ = this;
  {
    std::lock_guard lock(state_.mutex);
    event.handle_ = state_.takeEvent(false);
  }
  event.position_ = queued_;
  state_.device->call(state_.device->api.cuEventRecord, event.handle_, handle_);
  return event;
}

void Stream::waitFor(const Event& event) {
  if (!event.handle_ || event.stream_ == this) return;
  state_.device->call(state_.device->api.cuStreamWaitEvent, handle_, event.handle_, 0);
}

void Stream::synchronize() {
  uint64_t position = queued_;
  state_.device->call(state_.device->api.cuStreamSynchronize, handle_);
  reached(position);
}

void Stream::reached(uint64_t position) {
  for (uint64_t done = done_; done < position && !done_.compare_exchange_weak(done, position);) {
  }
}

}  // namespace fuseq::gpu
