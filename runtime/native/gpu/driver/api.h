#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

// The part of the CUDA driver API that is used. A test compares it with cuda.h.
namespace fuseq::gpu {

using DeviceAddress = unsigned long long;

namespace cu {

using Result = int;
using Context = struct ContextHandle*;
using Module = struct ModuleHandle*;
using Function = struct FunctionHandle*;
using Stream = struct StreamHandle*;
using Event = struct EventHandle*;

#define FUSEQ_CUDA_CONSTANTS(X)                       \
  X(CUDA_SUCCESS, 0)                                  \
  X(CUDA_ERROR_OUT_OF_MEMORY, 2)                      \
  X(CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT, 16)     \
  X(CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR, 75) \
  X(CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR, 76) \
  X(CU_JIT_ERROR_LOG_BUFFER, 5)                       \
  X(CU_JIT_ERROR_LOG_BUFFER_SIZE_BYTES, 6)            \
  X(CU_STREAM_NON_BLOCKING, 1)                        \
  X(CU_EVENT_DEFAULT, 0)                              \
  X(CU_EVENT_DISABLE_TIMING, 2)                       \
  X(CU_MEMHOSTALLOC_DEVICEMAP, 2)

// Each is the library's exact symbol, and its parameters. All return a Result.
#define FUSEQ_CUDA_FUNCTIONS(X)                                                                                     \
  X(cuInit, unsigned)                                                                                               \
  X(cuGetErrorName, Result, const char**)                                                                           \
  X(cuGetErrorString, Result, const char**)                                                                         \
  X(cuDeviceGetCount, int*)                                                                                         \
  X(cuDeviceGet, int*, int)                                                                                         \
  X(cuDeviceGetName, char*, int, int)                                                                               \
  X(cuDeviceGetAttribute, int*, int, int)                                                                           \
  X(cuDevicePrimaryCtxRetain, Context*, int)                                                                        \
  X(cuDevicePrimaryCtxRelease_v2, int)                                                                              \
  X(cuCtxSetCurrent, Context)                                                                                       \
  X(cuModuleLoadDataEx, Module*, const void*, unsigned, int*, void**)                                               \
  X(cuModuleUnload, Module)                                                                                         \
  X(cuModuleGetFunction, Function*, Module, const char*)                                                            \
  X(cuMemGetInfo_v2, size_t*, size_t*)                                                                              \
  X(cuMemAlloc_v2, DeviceAddress*, size_t)                                                                          \
  X(cuMemFree_v2, DeviceAddress)                                                                                    \
  X(cuMemHostAlloc, void**, size_t, unsigned)                                                                       \
  X(cuMemHostGetDevicePointer_v2, DeviceAddress*, void*, unsigned)                                                  \
  X(cuMemFreeHost, void*)                                                                                           \
  X(cuMemcpyHtoDAsync_v2, DeviceAddress, const void*, size_t, Stream)                                               \
  X(cuMemcpyDtoHAsync_v2, void*, DeviceAddress, size_t, Stream)                                                     \
  X(cuMemcpyDtoDAsync_v2, DeviceAddress, DeviceAddress, size_t, Stream)                                             \
  X(cuMemsetD8Async, DeviceAddress, unsigned char, size_t, Stream)                                                  \
  X(cuStreamCreate, Stream*, unsigned)                                                                              \
  X(cuStreamDestroy_v2, Stream)                                                                                     \
  X(cuStreamSynchronize, Stream)                                                                                    \
  X(cuStreamWaitEvent, Stream, Event, unsigned)                                                                     \
  X(cuEventCreate, Event*, unsigned)                                                                                \
  X(cuEventDestroy_v2, Event)                                                                                       \
  X(cuEventRecord, Event, Stream)                                                                                   \
  X(cuEventSynchronize, Event)                                                                                      \
  X(cuEventElapsedTime_v2, float*, Event, Event)                                                                    \
  X(cuLaunchKernel, Function, unsigned, unsigned, unsigned, unsigned, unsigned, unsigned, unsigned, Stream, void**, \
    void**)

#define FUSEQ_CONSTANT(name, value) constexpr int name = value;
FUSEQ_CUDA_CONSTANTS(FUSEQ_CONSTANT)
#undef FUSEQ_CONSTANT

template <typename... Parameters>
struct Entry {
  const char* name;
  Result (*call)(Parameters...) = nullptr;
};

struct Api {
#define FUSEQ_ENTRY(name, ...) Entry<__VA_ARGS__> name{#name};
  FUSEQ_CUDA_FUNCTIONS(FUSEQ_ENTRY)
#undef FUSEQ_ENTRY

  // Loads the library at that path, once. It stays loaded.
  static const Api& load(const std::string& library);

  // As in "cuInit failed with CUDA_ERROR_NO_DEVICE (no CUDA-capable device is detected)".
  std::string describe(const char* call, Result result) const;
};

}  // namespace cu

// Throws a failure of the kind `device`.
[[noreturn]] void deviceFailure(std::string cause);

}  // namespace fuseq::gpu
