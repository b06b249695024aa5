#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

#include "sse.h"

namespace fuseq {

struct PlainNumber {
  uint64_t digits;
  // Those after the mark.
  unsigned places;
  bool isNegative;
};

inline __m128i laneNumbers() { return _mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15); }

// Takes the last `length` bytes, from 1 to 16, if they are digits with one `mark` at most, or none if that is 0.
[[gnu::always_inline]] inline bool readPlainDigits(__m128i bytes, size_t length, char mark, PlainNumber& number) {
  const __m128i lanes = laneNumbers();
  __m128i isInside = _mm_cmpgt_epi8(lanes, _mm_set1_epi8(15 - length));
  unsigned marks = mark ? _mm_movemask_epi8(_mm_and_si128(isInside, _mm_cmpeq_epi8(bytes, _mm_set1_epi8(mark)))) : 0;
  // The digits before the mark move up over it.
  unsigned moved = std::bit_width(marks);
  __m128i digits = _mm_and_si128(_mm_sub_epi8(bytes, _mm_set1_epi8('0')), isInside);
  digits = _mm_shuffle_epi8(digits, _mm_add_epi8(lanes, _mm_cmpgt_epi8(_mm_set1_epi8(moved), lanes)));
  __m128i excess = _mm_subs_epu8(digits, _mm_set1_epi8(9));
  if (!_mm_testz_si128(excess, excess) || (length == 1) & (marks != 0)) return false;
  __m128i pairs = _mm_maddubs_epi16(digits, _mm_set1_epi16(10 | 1 << 8));
  __m128i fours = _mm_madd_epi16(pairs, _mm_set1_epi32(100 | 1 << 16));
  uint64_t eights = _mm_cvtsi128_si64(_mm_madd_epi16(_mm_packus_epi32(fours, fours), _mm_set1_epi32(10'000 | 1 << 16)));
  number.digits = (eights & UINT32_MAX) * 100'000'000 + (eights >> 32);
  number.places = -moved & 15;
  return true;
}

}  // namespace fuseq
