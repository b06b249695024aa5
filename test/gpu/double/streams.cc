#include "double/state.h"

namespace cuda {

static Mark endOf(CUstream handle) {
  Shared<Stream> stream = lookUp<Stream>(handle, "stream");
  return {stream, stream->done + stream->queue.size()};
}

/** Asking does a little of the work, so that a thread that polls gets there. */
static void poll(const Mark& goal) {
  if (goal.isReached()) return;
  work(goal, true);
  throw Refusal{CUDA_ERROR_NOT_READY};
}

static double timeOf(CUevent handle) {
  Shared<Event> event = lookUp<Event>(handle, "event");
  require(event->isTimed && event->time, "the event has no timing, or was never recorded", CUDA_ERROR_INVALID_HANDLE);
  require(event->mark.isReached(), "the event has not happened yet", CUDA_ERROR_NOT_READY);
  return *event->time;
}

}  // namespace cuda

using namespace cuda;

EXPORTED CUresult cuStreamCreate(CUstream* stream, unsigned flags) {
  return enter(__func__, [&] {
    require(flags <= CU_STREAM_NON_BLOCKING, "unknown flags");
    *stream = CUstream(adopt(std::make_shared<Stream>(), "stream"));
  });
}

EXPORTED CUresult cuStreamDestroy_v2(CUstream stream) {
  return enter(__func__, [&] { state().resources.erase(lookUp(Word(stream), "stream")->handle); });
}

EXPORTED CUresult cuStreamSynchronize(CUstream stream) {
  return enter(__func__, [&] { waitFor(endOf(stream)); });
}

EXPORTED CUresult cuStreamQuery(CUstream stream) {
  return enter(__func__, [&] { poll(endOf(stream)); });
}

EXPORTED CUresult cuStreamWaitEvent(CUstream stream, CUevent event, unsigned flags) {
  return enter(__func__, [&] {
    require(flags == 0, "the flags must be 0");
    enqueue(stream, {.kind = "wait", .step = [] { return true; }, .after = lookUp<Event>(event, "event", true)->mark});
  });
}

EXPORTED CUresult cuEventCreate(CUevent* handle, unsigned flags) {
  return enter(__func__, [&] {
    require(flags < 4, "unknown flags");
    auto event = std::make_shared<Event>();
    event->isTimed = !(flags & CU_EVENT_DISABLE_TIMING);
    *handle = CUevent(adopt(event, "event"));
  });
}

EXPORTED CUresult cuEventDestroy_v2(CUevent event) {
  return enter(__func__, [&] { state().resources.erase(lookUp(Word(event), "event")->handle); });
}

EXPORTED CUresult cuEventRecord(CUevent handle, CUstream stream) {
  return enter(__func__, [&] {
    Shared<Event> event = lookUp<Event>(handle, "event");
    auto time = std::make_shared<double>();
    enqueue(stream, {"record", [time] { return *time = state().clock, true; }});
    event->mark = endOf(stream);
    event->time = time;
  });
}

EXPORTED CUresult cuEventSynchronize(CUevent event) {
  return enter(__func__, [&] { waitFor(lookUp<Event>(event, "event")->mark); });
}

EXPORTED CUresult cuEventQuery(CUevent event) {
  return enter(__func__, [&] { poll(lookUp<Event>(event, "event")->mark); });
}

EXPORTED CUresult cuEventElapsedTime_v2(float* milliseconds, CUevent start, CUevent end) {
  return enter(__func__, [&] { *milliseconds = timeOf(end) - timeOf(start); });
}
