// Errors, devices and their primary contexts.
#include "double/state.h"

namespace cuda {

static thread_local Word threadContext = 0;

static int deviceOfContext(Word context) {
  for (int device = 0; device < kMostDevices; device++) {
    if (state().devices[device].context == context) return device;
  }
  throw Refusal{CUDA_ERROR_CONTEXT_IS_DESTROYED, "the context was destroyed"};
}

int currentDevice() {
  require(threadContext, "this thread has no current context", CUDA_ERROR_INVALID_CONTEXT);
  int device = deviceOfContext(threadContext);
  if (CUresult sticky = state().devices[device].sticky) throw Refusal{sticky};
  return device;
}

static Device& deviceAt(CUdevice ordinal) {
  require(Word(ordinal) < state().settings["devices"], "there is no such device", CUDA_ERROR_INVALID_DEVICE);
  return state().devices[ordinal];
}

static void destroyContext(int device) {
  dropWork(device);
  bool isBroken = state().devices[device].sticky;
  std::erase_if(state().resources, [&](auto& entry) {
    bool isLeft = entry.second->device == device;
    // A broken context refuses to free anything.
    if (isLeft && !isBroken) report(format("a context was released with a live %s", entry.second->kind));
    return isLeft;
  });
  state().devices[device] = {};
}

static CUresult describeError(CUresult error, const char** text, bool givesName) {
  *text = error ? nullptr : givesName ? "CUDA_SUCCESS" : "no error";
#define DESCRIBE(name, code, meaning) \
  if (error == name) *text = givesName ? #name : meaning;
  CUDA_ERRORS(DESCRIBE)
#undef DESCRIBE
  return *text ? CUDA_SUCCESS : CUDA_ERROR_INVALID_VALUE;
}

}  // namespace cuda

using namespace cuda;

EXPORTED CUresult cuGetErrorName(CUresult error, const char** text) { return describeError(error, text, true); }

EXPORTED CUresult cuGetErrorString(CUresult error, const char** text) { return describeError(error, text, false); }

EXPORTED CUresult cuInit(unsigned flags) {
  return enter(__func__, [&] {
    require(flags == 0, "the flags must be 0");
    if (state().settings["devices"] == 0) throw Refusal{CUDA_ERROR_NO_DEVICE};
    state().isInitialized = true;
  });
}

EXPORTED CUresult cuDeviceGetCount(int* count) {
  return enter(__func__, [&] { *count = state().settings["devices"]; });
}

EXPORTED CUresult cuDeviceGet(CUdevice* device, int ordinal) {
  return enter(__func__, [&] { deviceAt(ordinal), *device = ordinal; });
}

EXPORTED CUresult cuDeviceGetName(char* name, int size, CUdevice device) {
  return enter(__func__, [&] { deviceAt(device), snprintf(name, size, "Simulated GPU %d", device); });
}

EXPORTED CUresult cuDeviceGetAttribute(int* value, CUdevice_attribute attribute, CUdevice device) {
  return enter(__func__, [&] {
    deviceAt(device);
    switch (attribute) {
      case CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT: return *value = state().settings["multiprocessors"];
      case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR: return *value = state().settings["capability"] / 10;
      case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR: return *value = state().settings["capability"] % 10;
      default: throw Refusal{CUDA_ERROR_INVALID_VALUE, format("the double lacks attribute %d", attribute)};
    }
  });
}

EXPORTED CUresult cuDevicePrimaryCtxRetain(CUcontext* context, CUdevice ordinal) {
  return enter(__func__, [&] {
    Device& device = deviceAt(ordinal);
    if (device.retains++ == 0) device.context = ++state().lastHandle;
    *context = CUcontext(device.context);
  });
}

EXPORTED CUresult cuDevicePrimaryCtxRelease_v2(CUdevice ordinal) {
  return enter(__func__, [&] {
    bool isRetained = unsigned(ordinal) < kMostDevices && state().devices[ordinal].retains > 0;
    require(isRetained, "the context is not retained", CUDA_ERROR_INVALID_CONTEXT);
    if (--state().devices[ordinal].retains == 0) destroyContext(ordinal);
  });
}

EXPORTED CUresult cuCtxSetCurrent(CUcontext context) {
  return enter(__func__, [&] {
    if (context) deviceOfContext(Word(context));
    threadContext = Word(context);
  });
}

EXPORTED CUresult cuCtxSetLimit(CUlimit limit, size_t) {
  return enter(__func__,
               [&] { currentDevice(), require(limit == CU_LIMIT_STACK_SIZE, "the double lacks this limit"); });
}
