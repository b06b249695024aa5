#pragma once

#include <bit>

#include "columns/column.h"
#include "sse.h"

namespace fuseq {

inline __m128i bytesEqual(__m128i bytes, char wanted) { return _mm_cmpeq_epi8(bytes, _mm_set1_epi8(wanted)); }

// Copies text up to the first byte that `marks` picks out of 16, and gives that length. Both sides are padded.
template <typename Marks>
[[gnu::always_inline]] inline size_t copyUntil(Bytes text, char* out, Marks marks) {
  for (size_t at = 0; at < text.size(); at += 16) {
    __m128i bytes = _mm_loadu_si128(reinterpret_cast<const __m128i*>(text.data() + at));
    _mm_storeu_si128(reinterpret_cast<__m128i*>(out + at), bytes);
    if (unsigned found = _mm_movemask_epi8(marks(bytes))) return std::min(text.size(), at + std::countr_zero(found));
  }
  return text.size();
}

}  // namespace fuseq
