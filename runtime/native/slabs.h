#pragma once

#include <cstddef>

#include "mappings.h"

namespace fuseq {

inline constexpr size_t kLargestInSlab = 3 * kHugePage / 4;

// Blocks of a medium size, cut from shared mappings. A mapping goes when the last of its blocks does.
void* allocateInSlab(size_t bytes);
void freeInSlab(void* address, size_t bytes);

// At most how much of the holes between blocks is resident, and a way to give that back to the system.
size_t idleSlabBytes();
void trimSlabs();

}  // namespace fuseq
