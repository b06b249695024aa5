#pragma once

#include <cstddef>

namespace fuseq {

// Large blocks come from huge pages, as faulting in small ones costs more than filling them.
// Throws std::bad_alloc.
void* allocateBytes(size_t bytes, bool zeroed);
void freeBytes(void* address, size_t bytes);

// What all of this addon's queries and results hold now.
size_t bytesInUse();

// Memory that is in no block may stay resident, to be used again. This gives back what is more than `mostBytes` of it.
void trimIdleBytes(size_t mostBytes);
// That takes too long for an event loop, so it does nothing but on the threads that have called this.
void allowTrimming();

}  // namespace fuseq
