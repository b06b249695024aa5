#include <pthread.h>

#include "abi_arrays.h"

namespace {

// Room for the calls between two checks, and for the native functions that they call.
constexpr uintptr_t kReserve = 256 << 10;

uintptr_t lowestAddress() {
  pthread_attr_t attributes;
  void* lowest = nullptr;
  size_t size = 0;
  if (pthread_getattr_np(pthread_self(), &attributes) != 0) return 0;
  pthread_attr_getstack(&attributes, &lowest, &size);
  pthread_attr_destroy(&attributes);
  return reinterpret_cast<uintptr_t>(lowest);
}

}  // namespace

int64_t fq_isStackLow() {
  thread_local const uintptr_t lowest = lowestAddress();
  return reinterpret_cast<uintptr_t>(__builtin_frame_address(0)) < lowest + kReserve;
}
