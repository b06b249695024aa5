// Queued work runs only while a thread waits for some, in a seeded order that only streams and events constrain.
#include "double/state.h"

namespace cuda {

bool Mark::isReached() const { return !stream || stream->done >= position; }

void enqueue(CUstream handle, Operation operation) {
  require(handle, "the default stream would make all others wait");
  Shared<Stream> stream = lookUp<Stream>(handle, "stream");
  if (stream->queue.empty()) state().busy.push_back(stream);
  operation.queuedAt = ++state().ticks;
  stream->queue.push_back(std::move(operation));
}

void dropWork(int device) {
  std::erase_if(state().busy, [&](Shared<Stream>& stream) {
    if (stream->device != device) return false;
    stream->done += stream->queue.size();
    stream->queue.clear();
    return true;
  });
}

static CUresult resultOf(sim::FaultKind kind) {
  switch (kind) {
    case sim::FaultKind::illegalAddress: return CUDA_ERROR_ILLEGAL_ADDRESS;
    case sim::FaultKind::misaligned: return CUDA_ERROR_MISALIGNED_ADDRESS;
    case sim::FaultKind::timeout: return CUDA_ERROR_LAUNCH_TIMEOUT;
    default: return CUDA_ERROR_LAUNCH_FAILED;
  }
}

static void finishFirst(const Shared<Stream>& stream) {
  State& it = state();
  const Operation& done = stream->queue.front();
  it.counts[done.kind]++;
  if (done.bytes) it.counts[done.kind + std::string("Bytes")] += done.bytes;
  if (it.settings["log"]) {
    it.log.push_back(format(
        R"({"stream":%lu,"device":%d,"kind":"%s","kernel":"%s","bytes":%zu,"queued":%lu,"started":%lu,"ended":%lu})",
        stream->handle, stream->device, done.kind, done.kernel.c_str(), done.bytes, done.queuedAt, done.startedAt,
        ++it.ticks));
  }
  stream->queue.pop_front();
  stream->done++;
  if (stream->queue.empty()) std::erase(it.busy, stream);
}

static void advance(Shared<Stream> stream) {
  Operation& first = stream->queue.front();
  if (!first.startedAt) first.startedAt = ++state().ticks;
  state().clock += 0.001;
  CUresult& sticky = state().devices[stream->device].sticky;
  try {
    if (first.step()) finishFirst(stream);
    return;
  } catch (const sim::Fault& fault) {
    report(fault.message);
    sticky = resultOf(fault.kind);
  } catch (const Refusal& refusal) {
    sticky = refusal.result;
  }
  dropWork(stream->device);
}

/** The stream whose first operation must run before this one's can, which may be itself. */
static Shared<Stream> blockerOf(Shared<Stream> stream) {
  while (!stream->queue.front().after.isReached()) stream = stream->queue.front().after.stream;
  return stream;
}

void work(const Mark& goal, bool isLazy) {
  State& it = state();
  Shared<Stream> needed = blockerOf(goal.stream);
  // Even a lazy wait lets others run beside a kernel that takes long, as it may be waiting for one of them.
  bool takesLong = needed->queue.front().startedAt && it.random.oneIn(16);
  if (isLazy && !takesLong) return advance(needed);
  advance(blockerOf(it.busy[it.random.oneIn(2) ? it.busy.size() - 1 : it.random.below(it.busy.size())]));
}

void waitFor(Mark goal) {
  for (bool isLazy = !state().random.oneIn(3); !goal.isReached();) {
    work(goal, isLazy);
    state().lock.unlock();
    state().lock.lock();
  }
  currentDevice();
}

}  // namespace cuda
