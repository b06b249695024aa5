// Numbers as JavaScript reads them.

#include <algorithm>
#include <charconv>
#include <cmath>
#include <string_view>

#include "library/text/wtf8.h"
#include "values/plain_number.h"

namespace {

using Chars = std::string_view;

constexpr double kPowers[] = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15};

int digitOf(char character) {
  if (character >= '0' && character <= '9') return character - '0';
  character |= 0x20;
  return character >= 'a' && character <= 'z' ? character - 'a' + 10 : 36;
}

Chars trimmed(const uint8_t* text, int64_t length) {
  auto isPlain = [](uint8_t byte) { return byte > ' ' && byte < 0x80; };
  if (length > 0 && !isPlain(text[length - 1])) length = fq_trimEnd(text, length);
  int64_t start = isPlain(*text) ? 0 : fq_trimStart(text, length);
  return Chars(reinterpret_cast<const char*>(text + start), length - start);
}

bool take(Chars& text, char character) {
  bool isThere = text.starts_with(character);
  text.remove_prefix(isThere);
  return isThere;
}

bool takeMinus(Chars& text) { return !take(text, '+') && take(text, '-'); }

Chars takeDigits(Chars& text, int radix) {
  size_t count = 0;
  while (count < text.size() && digitOf(text[count]) < radix) count++;
  Chars digits = text.substr(0, count);
  text.remove_prefix(count);
  return digits;
}

// The base that a 0x, 0o or 0b stands for, or 0.
int prefixRadix(Chars text) {
  char letter = text.size() >= 2 && text[0] == '0' ? text[1] | 0x20 : 0;
  return letter == 'x' ? 16 : letter == 'o' ? 8 : letter == 'b' ? 2 : 0;
}

// Takes the longest unsigned decimal literal, and gives NaN if there is none.
double takeDecimal(Chars& text) {
  const char* start = text.data();
  uint64_t significand = 0;
  auto accumulate = [&] {
    const char* first = text.data();
    for (; !text.empty() && text[0] >= '0' && text[0] <= '9'; text.remove_prefix(1))
      significand = 10 * significand + (text[0] - '0');
    return Chars(first, text.data());
  };
  Chars whole = accumulate();
  Chars fraction = take(text, '.') ? accumulate() : "";
  if (whole.empty() && fraction.empty()) {
    if (text.data() != start || !text.starts_with("Infinity")) return NAN;
    text.remove_prefix(8);
    return INFINITY;
  }
  int64_t exponent = 0;
  if (Chars rest = text; take(rest, 'e') || take(rest, 'E')) {
    bool isNegative = takeMinus(rest);
    Chars digits = takeDigits(rest, 10);
    for (char digit : digits) exponent = std::min(10 * exponent + digitOf(digit), int64_t{1} << 40);
    if (isNegative) exponent = -exponent;
    if (!digits.empty()) text = rest;
  }
  // Both are exact, so their quotient is rounded once.
  if (exponent == 0 && whole.size() + fraction.size() < std::size(kPowers))
    return static_cast<int64_t>(significand) / kPowers[fraction.size()];
  double value = 0;
  if (std::from_chars(start, text.data(), value).ec == std::errc()) return value;
  size_t zeros = whole.find_first_not_of('0');
  int64_t magnitude = zeros != Chars::npos ? whole.size() - zeros : -fraction.find_first_not_of('0');
  return magnitude + exponent > 0 ? INFINITY : 0;
}

double fromBinaryDigits(Chars digits, int bits) {
  uint64_t leading = 0;
  int dropped = 0;
  for (char digit : digits) {
    // Far below the digits of a double, all that counts is whether any bit is set.
    bool isFull = leading >> (64 - bits);
    leading = isFull ? leading | (digit != '0') : leading << bits | digitOf(digit);
    if (isFull) dropped = std::min(dropped + bits, 2048);
  }
  return std::ldexp(static_cast<double>(leading), dropped);
}

// In other bases the standard lets the value be inexact. This rounds where Node does: after each 32-bit group.
double fromGroupsOfDigits(Chars digits, int radix) {
  constexpr uint32_t kGreatestScale = UINT32_MAX / 36;
  double value = 0;
  digits.remove_prefix(std::min(digits.find_first_not_of('0'), digits.size()));
  while (!digits.empty()) {
    uint32_t group = 0, scale = 1;
    for (; !digits.empty() && scale * radix <= kGreatestScale; digits.remove_prefix(1), scale *= radix)
      group = group * radix + digitOf(digits[0]);
    value = value * scale + group;
  }
  return value;
}

double takeInteger(Chars& text, unsigned radix) {
  Chars digits = takeDigits(text, radix);
  if (digits.empty()) return NAN;
  if (radix == 10) return takeDecimal(digits);
  return std::has_single_bit(radix) ? fromBinaryDigits(digits, std::countr_zero(radix))
                                    : fromGroupsOfDigits(digits, radix);
}

double takeSignedDecimal(Chars& text) { return takeMinus(text) ? -takeDecimal(text) : takeDecimal(text); }

uint64_t bitsOf(double value) { return std::bit_cast<uint64_t>(value == value ? value : NAN); }

// A minus and up to 16 digits and marks, with no branch on how many there are. Either there is no fraction, or the
// digits are exact as a double, so it is rounded once.
[[gnu::always_inline]] inline bool readPlain(const uint8_t* text, int64_t length, char mark, uint64_t& bits) {
  bool isNegative = *text == '-';
  size_t count = length - isNegative;
  if (count - 1 >= 16) return false;
  __m128i shift = _mm_add_epi8(fuseq::laneNumbers(), _mm_set1_epi8(count - 16));
  fuseq::PlainNumber number;
  if (!readPlainDigits(_mm_shuffle_epi8(fuseq::wtf8::load16(text + isNegative), shift), count, mark, number))
    return false;
  bits = std::bit_cast<uint64_t>(static_cast<int64_t>(number.digits) / kPowers[number.places]) | uint64_t{isNegative}
                                                                                                     << 63;
  return true;
}

}  // namespace

uint64_t fq_parseNumber(const uint8_t* bytes, int64_t length) {
  if (uint64_t bits; readPlain(bytes, length, '.', bits)) return bits;
  Chars text = trimmed(bytes, length);
  if (text.empty()) return 0;
  int radix = prefixRadix(text);
  if (radix) text.remove_prefix(2);
  double value = radix ? takeInteger(text, radix) : takeSignedDecimal(text);
  return bitsOf(text.empty() ? value : NAN);
}

uint64_t fq_parseFloat(const uint8_t* bytes, int64_t length) {
  if (uint64_t bits; readPlain(bytes, length, '.', bits)) return bits;
  Chars text = trimmed(bytes, length);
  return bitsOf(takeSignedDecimal(text));
}

uint64_t fq_parseInt(const uint8_t* bytes, int64_t length, int64_t radix) {
  if (uint64_t bits; (radix == 0 || radix == 10) && readPlain(bytes, length, 0, bits)) return bits;
  Chars text = trimmed(bytes, length);
  bool isNegative = takeMinus(text);
  if ((radix == 0 || radix == 16) && prefixRadix(text) == 16) {
    text.remove_prefix(2);
    radix = 16;
  }
  if (radix == 0) radix = 10;
  double value = radix >= 2 && radix <= 36 ? takeInteger(text, radix) : NAN;
  return bitsOf(isNegative ? -value : value);
}

void fq_parseBigint(const uint8_t* bytes, int64_t length, void* result) {
  constexpr __int128 kLimit = static_cast<__int128>(1) << BIGINT_LIMIT_BITS;
  Chars text = trimmed(bytes, length);
  bool isBlank = text.empty();
  int radix = prefixRadix(text);
  if (radix) text.remove_prefix(2);
  bool isNegative = !radix && takeMinus(text);
  if (!radix) radix = 10;
  Chars digits = takeDigits(text, radix);
  __int128 value = 0;
  for (char digit : digits) value = value < kLimit / 16 ? value * radix + digitOf(digit) : kLimit;
  value = !text.empty() || (digits.empty() && !isBlank) ? 2 * kLimit : isNegative ? -value : value;
  memcpy(result, &value, sizeof value);
}
