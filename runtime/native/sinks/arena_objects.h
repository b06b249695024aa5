#pragma once

#include "abi.h"
#include "memory.h"

namespace fuseq {

// Room for words in the arena of a sink's state, where strings of any length also go.
inline void* allocateAligned(Context* context, size_t bytes) {
  auto* arena = static_cast<Arena*>(context->strings);
  arena->allocate(-reinterpret_cast<uintptr_t>(arena->allocate(0)) % 8);
  return arena->allocate(bytes);
}

}  // namespace fuseq
