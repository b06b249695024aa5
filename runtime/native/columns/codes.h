#pragma once

#include <cstdint>

namespace fuseq {

uint32_t largestOf(const uint32_t* codes, int64_t count);

template <typename T>
void gather(const T* __restrict entries, const uint32_t* __restrict codes, int64_t count, T* __restrict out) {
#pragma GCC unroll 4
  for (int64_t i = 0; i < count; i++) out[i] = entries[codes[i]];
}

}  // namespace fuseq
