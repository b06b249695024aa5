#pragma once

#include <bit>

#include "files/text/spec.h"
#include "sse.h"
#include "values/calendar.h"
#include "values/plain_number.h"

// Values as programs write them, read with hardly a branch. These read around their text, within a window's margins.
namespace fuseq::text {

inline __m128i loadVector(const void* address) { return _mm_loadu_si128(static_cast<const __m128i*>(address)); }

// Takes a minus, and then up to 16 characters: digits, and one `mark` at most unless that is 0.
[[gnu::always_inline]] inline bool readPlainNumber(Chars text, char mark, PlainNumber& number) {
  number.isNegative = *text.data() == '-';
  size_t length = text.size() - number.isNegative;
  if (length - 1 >= 16) return false;
  return readPlainDigits(loadVector(text.end() - 16), length, mark, number);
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
