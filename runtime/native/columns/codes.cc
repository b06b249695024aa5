#include "columns/codes.h"

#include <algorithm>

#include "simd.h"

namespace fuseq {

FUSEQ_VECTORIZED uint32_t largestOf(const uint32_t* codes, int64_t count) {
  uint32_t largest = 0;
  for (int64_t i = 0; i < count; i++) largest = std::max(largest, codes[i]);
  return largest;
}

}  // namespace fuseq
