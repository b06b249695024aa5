#pragma once

#include <cstddef>

namespace fuseq {

inline constexpr size_t kHugePage = 2 << 20;
inline constexpr size_t kMappingAlignment = 2 * kHugePage;

// Huge pages from the system. The system takes longer to supply a page than a query takes to fill it,
// so a mapping that is given back is kept for ten seconds, in case another of its size is wanted.
void* takeMapping(size_t bytes, bool zeroed);
void giveBackMapping(void* address, size_t bytes);

// The spare mappings, and the ends of those in use that are past what was asked for.
size_t idleMappedBytes();
// These give the one and the other back to the system.
void dropSpares(size_t bytes);
void trimMappings();
// The same for the whole pages in a range, which stay mapped.
void releasePages(void* address, size_t bytes);

}  // namespace fuseq
