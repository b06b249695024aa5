#pragma once

#include "files/text/plain.h"

// Checks and passes over JSON in a window, whose margin of zeros ends every loop.
namespace fuseq::text {

struct BadJson {
  const char* position;
  // Null if it nests too deep.
  const char* expected;
};

// How many bytes come before a quote, a backslash or a control character.
inline size_t plainStringBytes(const char* start) {
  for (const char* at = start;; at += 16) {
    __m128i bytes = loadVector(at);
    __m128i isControl = _mm_cmpeq_epi8(_mm_min_epu8(bytes, _mm_set1_epi8(0x1f)), bytes);
    __m128i isSpecial =
        _mm_or_si128(_mm_cmpeq_epi8(bytes, _mm_set1_epi8('"')), _mm_cmpeq_epi8(bytes, _mm_set1_epi8('\\')));
    if (unsigned found = _mm_movemask_epi8(_mm_or_si128(isControl, isSpecial)))
      return at - start + std::countr_zero(found);
  }
}

// Enough of it for a message.
Chars restOfLine(const char* at);

// What is between the quotes of a string, without its escapes. It also takes \'. It may throw a BadValue.
Chars unescapeJson(Chars inner, Arena& arena);

// Each function takes the start of something and gives its end, or throws a BadJson.
struct JsonSkipper {
  bool spansLines;

  const char* space(const char* at) const {
    while (static_cast<uint8_t>(*at) <= ' ' && (isBlank(*at) || (spansLines && endsLine(*at)))) at++;
    return at;
  }
  static const char* expect(const char* at, char wanted, const char* expected) {
    if (*at != wanted) throw BadJson{at, expected};
    return at + 1;
  }
  const char* colon(const char* at) const { return space(expect(space(at), ':', "a colon")); }
  static const char* key(const char* at) { return restOfString(expect(at, '"', "a key in double quotes")); }

  // `depth` counts the arrays and objects around it.
  [[gnu::always_inline]] const char* value(const char* at, int depth) const {
    if (*at == '"') return restOfString(at + 1);
    const char* digits = at + (*at == '-');
    return isDigit(*digits) ? number(digits) : other(at, depth);
  }

 private:
  static const char* restOfString(const char* at) {
    at += plainStringBytes(at);
    return *at == '"' ? at + 1 : restOfEscapedString(at);
  }
  static const char* digits(const char* at) {
    for (const char* start = at;; at += 16) {
      __m128i values = _mm_sub_epi8(loadVector(at), _mm_set1_epi8('0'));
      unsigned others = _mm_movemask_epi8(_mm_adds_epu8(values, _mm_set1_epi8(0x80 - 10)));
      if (!others) continue;
      at += std::countr_zero(others);
      if (at == start) throw BadJson{at, "a digit"};
      return at;
    }
  }
  [[gnu::always_inline]] static const char* number(const char* at) {
    const char* end = digits(at);
    if ((*at == '0') & (end > at + 1)) throw BadJson{at, "a number without leading zeros"};
    if (*end == '.') end = digits(end + 1);
    return (*end | 0x20) == 'e' ? digits(end + 1 + (end[1] == '-' || end[1] == '+')) : end;
  }
  static const char* restOfEscapedString(const char* at);
  const char* other(const char* at, int depth) const;
};

}  // namespace fuseq::text
