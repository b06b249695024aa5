#pragma once

#include <bit>

#include "files/text/spec.h"
#include "sse.h"
#include "values/calendar.h"

// Values as programs write them, read with hardly a branch. These read around their text, within a window's margins.
namespace fuseq::text {

inline __m128i loadVector(const void* address) { return _mm_loadu_si128(static_cast<const __m128i*>(address)); }

struct PlainNumber {
  uint64_t digits;
  // Those after the mark.
  unsigned places;
  bool isNegative;
};

// Takes a minus, and then up to 16 characters: digits, and one `mark` at most unless that is 0.
[[gnu::always_inline]] inline bool readPlainNumber(Chars text, char mark, PlainNumber& number) {
  number.isNegative = *text.data() == '-';
  size_t length = text.size() - number.isNegative;
  if (length - 1 >= 16) return false;
  const __m128i lanes = _mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  __m128i bytes = loadVector(text.end() - 16);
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

// Takes YYYY-MM-DD, which is all in the text.
[[gnu::always_inline]] inline bool readPlainDate(const char* text, int32_t& days) {
  auto* bytes = reinterpret_cast<const uint8_t*>(text);
  // Digits become their values and dashes become zeros.
  uint64_t head = loadUnaligned<uint64_t>(bytes) ^ 0x2d30302d30303030;
  uint64_t tail = loadUnaligned<uint16_t>(bytes + 8) ^ 0x3030;
  if ((((head + 0x7f76767f76767676) | head) & 0x8080808080808080) | (((tail + 0x7676) | tail) & 0x8080)) return false;
  uint64_t pairs = head * 10 + (head >> 8);
  unsigned year = (pairs & 0xff) * 100 + (pairs >> 16 & 0xff);
  unsigned month = pairs >> 40 & 0xff;
  unsigned day = (tail & 0xff) * 10 + (tail >> 8);
  constexpr uint8_t kCommonDays[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
  if (month - 1 >= 12 || day - 1 >= kCommonDays[month - 1]) return false;
  days = daysFromCivil(year, month, day);
  return true;
}

// Takes HH:MM:SS, in the same way.
[[gnu::always_inline]] inline bool readPlainClock(const char* text, int32_t& seconds) {
  uint64_t all = loadUnaligned<uint64_t>(reinterpret_cast<const uint8_t*>(text)) ^ 0x30303a30303a3030;
  if (((all + 0x767a7f767a7f7676) | all) & 0x8080808080808080) return false;
  uint64_t pairs = all * 10 + (all >> 8);
  seconds = (pairs & 0xff) * 3600 + (pairs >> 24 & 0xff) * 60 + (pairs >> 48 & 0xff);
  return seconds < kSecondsPerDay;
}

}  // namespace fuseq::text
