// The real header checks the double's signatures where it is installed. Without it, this is all that is needed.
#pragma once
#pragma GCC visibility push(default)
#if __has_include(<cuda.h>)
#include <cuda.h>
#else
#include <cstddef>

using CUdevice = int;
using CUdeviceptr = unsigned long long;
using CUcontext = struct CUctx_st*;
using CUmodule = struct CUmod_st*;
using CUfunction = struct CUfunc_st*;
using CUstream = struct CUstream_st*;
using CUevent = struct CUevent_st*;

enum CUresult : int { CUDA_SUCCESS };
enum CUlimit { CU_LIMIT_STACK_SIZE };
enum CUjit_option { CU_JIT_ERROR_LOG_BUFFER = 5, CU_JIT_ERROR_LOG_BUFFER_SIZE_BYTES };
enum CUdevice_attribute {
  CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT = 16,
  CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR = 75,
  CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR,
};
enum { CU_STREAM_NON_BLOCKING = 1, CU_EVENT_DISABLE_TIMING = 2, CU_MEMHOSTALLOC_DEVICEMAP = 2 };
#define CUDA_DOUBLE_OWN_HEADER
#endif
#pragma GCC visibility pop

#define CUDA_ERRORS(X)                                                       \
  X(CUDA_ERROR_INVALID_VALUE, 1, "invalid argument")                         \
  X(CUDA_ERROR_OUT_OF_MEMORY, 2, "out of memory")                            \
  X(CUDA_ERROR_NOT_INITIALIZED, 3, "initialization error")                   \
  X(CUDA_ERROR_NO_DEVICE, 100, "no CUDA-capable device is detected")         \
  X(CUDA_ERROR_INVALID_DEVICE, 101, "invalid device ordinal")                \
  X(CUDA_ERROR_INVALID_CONTEXT, 201, "invalid device context")               \
  X(CUDA_ERROR_INVALID_PTX, 218, "a PTX JIT compilation failed")             \
  X(CUDA_ERROR_INVALID_HANDLE, 400, "invalid resource handle")               \
  X(CUDA_ERROR_NOT_FOUND, 500, "named symbol not found")                     \
  X(CUDA_ERROR_NOT_READY, 600, "device not ready")                           \
  X(CUDA_ERROR_ILLEGAL_ADDRESS, 700, "an illegal memory access")             \
  X(CUDA_ERROR_LAUNCH_OUT_OF_RESOURCES, 701, "too many resources requested") \
  X(CUDA_ERROR_LAUNCH_TIMEOUT, 702, "the launch timed out")                  \
  X(CUDA_ERROR_CONTEXT_IS_DESTROYED, 709, "context is destroyed")            \
  X(CUDA_ERROR_MISALIGNED_ADDRESS, 716, "misaligned address")                \
  X(CUDA_ERROR_LAUNCH_FAILED, 719, "unspecified launch failure")             \
  X(CUDA_ERROR_UNKNOWN, 999, "unknown error")

#ifdef CUDA_DOUBLE_OWN_HEADER
#define CUDA_ERROR(name, code, meaning) constexpr CUresult name = CUresult(code);
#else
#define CUDA_ERROR(name, code, meaning) static_assert(name == code);
#endif
CUDA_ERRORS(CUDA_ERROR)
#undef CUDA_ERROR

#define EXPORTED extern "C" __attribute__((visibility("default")))
