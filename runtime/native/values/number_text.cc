#include "values/number_text.h"

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>
#include <string_view>

#include "values/calendar.h"

namespace fuseq {
namespace {

constexpr uint64_t kZeroDigits = 0x3030303030303030;
constexpr uint64_t kEightDigits = 100'000'000;

char* print(std::string_view text, char* out) { return std::ranges::copy(text, out).out; }

char* printWord(uint64_t word, int count, char* out) {
  memcpy(out, &word, sizeof word);
  return out + count;
}

// The eight digits of a number below 10^8, a byte each and the first one lowest. Each step halves all lanes at once.
uint64_t digitsOf(uint64_t value) {
  uint64_t fours = value / 10'000 | value % 10'000 << 32;
  uint64_t hundreds = fours * 10'486 >> 20 & 0x7f0000007f;
  uint64_t twos = hundreds | (fours - 100 * hundreds) << 16;
  uint64_t tens = twos * 103 >> 10 & 0x000f000f000f000f;
  return tens | (twos - 10 * tens) << 8;
}

// The last `count` of those eight.
char* printPadded(uint64_t value, int count, char* out) {
  return printWord((digitsOf(value) | kZeroDigits) >> 8 * (8 - count), count, out);
}

char* printShort(uint64_t value, char* out) {
  uint64_t digits = digitsOf(value);
  int zeros = std::countr_zero(digits | uint64_t{1} << 56) / 8;
  return printWord((digits | kZeroDigits) >> 8 * zeros, 8 - zeros, out);
}

// A positive number as d.ddd times a power of ten.
struct Scientific {
  // Long enough for copies of a fixed size.
  char digits[48] = {};
  int count;
  int exponent;

  // Without a precision, it has the fewest digits that tell it from its neighbours.
  template <typename Float, typename... Precision>
  explicit Scientific(Float value, Precision... precision) {
    char text[48] = {};
    char* end = std::to_chars(text, std::end(text), value, std::chars_format::scientific, precision...).ptr;
    char* mark = end[-4] == 'e' ? end - 4 : end - 5;
    exponent = 0;
    for (char* digit = mark + 2; digit < end; digit++) exponent = 10 * exponent + (*digit - '0');
    if (mark[1] == '-') exponent = -exponent;
    digits[0] = text[0];
    memcpy(digits + 1, text + 2, 16);
    count = std::max<int>(mark - text - 1, 1);
  }

  char* print(char* out) const {
    constexpr int kLongestInteger = 21, kMostLeadingZeros = 6, kCopied = 17;
    int point = exponent + 1;
    if (point > kLongestInteger || point <= -kMostLeadingZeros) {
      out[0] = digits[0];
      out[1] = '.';
      memcpy(out + 2, digits + 1, kCopied);
      out = fuseq::print(exponent < 0 ? "e-" : "e+", out + count + (count > 1));
      return printShort(std::abs(exponent), out);
    }
    if (point <= 0) {
      memcpy(out, "0.000000", 8);
      memcpy(out + 2 - point, digits, kCopied);
      return out + 2 - point + count;
    }
    memcpy(out, digits, kCopied);
    if (point >= count) return std::fill_n(out + count, point - count, '0');
    out[point] = '.';
    memcpy(out + point + 1, digits + point, kCopied);
    return out + count + 1;
  }
};

// Prints NaN and the infinities, and the sign of anything else. It gives null if digits must follow.
char* printSpecial(double value, char*& out) {
  if (value != value) return print("NaN", out);
  *out = '-';
  out += std::signbit(value);
  return std::isinf(value) ? print("Infinity", out) : nullptr;
}

// The double with the fewest digits that `toPrecision` can give and `Math.fround` takes back to the value.
double roundedUntilEqual(float value) {
  for (int precision = 0;; precision++) {
    char text[32];
    char* end = std::to_chars(text, std::end(text), double{value}, std::chars_format::scientific, precision).ptr;
    double rounded;
    std::from_chars(text, end, rounded);
    if (static_cast<float>(rounded) == value) return rounded;
  }
}

char* printClock(uint32_t seconds, char* out) {
  uint64_t digits = digitsOf(seconds / 3600 * 1'000'000 + seconds / 60 % 60 * 1000 + seconds % 60);
  return printWord(digits | 0x30303a30303a3030, 8, out);
}

char* printFraction(uint32_t fraction, int digits, char* out) {
  *out++ = '.';
  if (digits > 8) *out++ = '0' + fraction / kEightDigits;
  return printPadded(fraction % kEightDigits, std::min(digits, 8), out);
}

}  // namespace

char* printUnsigned(uint64_t value, char* out) {
  if (value < kEightDigits) return printShort(value, out);
  return printPadded(value % kEightDigits, 8, printUnsigned(value / kEightDigits, out));
}

char* printSigned(int64_t value, char* out) {
  *out = '-';
  return printUnsigned(value < 0 ? -static_cast<uint64_t>(value) : value, out + (value < 0));
}

char* printDouble(double value, char* out) {
  constexpr uint64_t kMillion = 1'000'000;
  if (char* end = printSpecial(value, out)) return end;
  value = std::abs(value);
  // Most data has few decimals. No other number of up to 15 digits rounds to the same double, so none is shorter.
  if (value < 1e9) {
    int64_t millionths = value * 1e6 + 0.5;
    if (millionths / 1e6 == value) {
      out = printUnsigned(millionths / kMillion, out);
      uint64_t digits = digitsOf(millionths % kMillion) >> 8;
      return printWord(digits | (kZeroDigits << 8 | '.'), 8 - std::countl_zero(digits) / 8, out);
    }
  }
  return Scientific(value).print(out);
}

char* printFloat(float value, char* out) {
  constexpr int kSignificandBits = 24, kLongestTie = 14;
  if (char* end = printSpecial(value, out)) return end;
  value = std::abs(value);
  if (value < 1 << kSignificandBits && value == static_cast<int32_t>(value)) return printUnsigned(value, out);
  Scientific text(value);
  uint32_t bits = std::bit_cast<uint32_t>(value);
  uint32_t significand = (bits & 0x7fffff) | 0x800000;
  // Exactly this many decimals follow the point.
  int decimals = 150 - (bits >> 23) - std::countr_zero(significand);
  // Halfway between two candidates, `toPrecision` goes up where `to_chars` goes to the even one.
  if (decimals > 0 && decimals <= kLongestTie && text.exponent + decimals == text.count) {
    Scientific exact(double{value}, text.count);
    if (exact.digits[text.count - 1] == text.digits[text.count - 1]) text.digits[text.count - 1]++;
    return text.print(out);
  }
  // They also part at powers of two, whose neighbours are unevenly far, and at a tiny value that rounds twice.
  bool isUneven = significand == 0x800000 && text.count >= 7;
  return isUneven || value < 1e-20f ? printDouble(roundedUntilEqual(value), out) : text.print(out);
}

char* printDecimal(__int128 value, int scale, char* out) {
  constexpr uint64_t kSixteenDigits = kEightDigits * kEightDigits;
  *out = '-';
  out += value < 0;
  unsigned __int128 magnitude = value < 0 ? -static_cast<unsigned __int128>(value) : value;
  uint64_t lows[2];
  int lowCount = 0;
  for (; magnitude > UINT64_MAX; magnitude /= kSixteenDigits) lows[lowCount++] = magnitude % kSixteenDigits;
  // Zeros come first, for a number that has fewer digits than its scale.
  char text[128];
  char* start = std::fill_n(text, 40, '0');
  char* end = printUnsigned(magnitude, start);
  while (lowCount-- > 0) {
    end = printPadded(lows[lowCount] % kEightDigits, 8, printPadded(lows[lowCount] / kEightDigits, 8, end));
  }
  char* point = end - scale;
  start = std::min(start, point - 1);
  memcpy(out, start, 40);
  out += point - start;
  if (scale == 0) return out;
  *out++ = '.';
  return std::copy(point, end, out);
}

char* printDate(int64_t days, char* out) {
  auto [year, month, day] = civilFromDays(days);
  if (year >= 0 && year <= 9999) {
    out = printPadded(year, 4, out);
  } else {
    *out++ = year < 0 ? '-' : '+';
    out = std::abs(year) < 1'000'000 ? printPadded(std::abs(year), 6, out) : printUnsigned(std::abs(year), out);
  }
  return printWord(digitsOf(month * 1000 + day) >> 16 | 0x30302d30302d, 6, out);
}

char* printTimestamp(int64_t units, int scale, char* out) {
  int64_t fraction = 0, inDay;
  int64_t seconds = scale == 0   ? units
                    : scale == 3 ? floorDivide(units, 1000, fraction)
                    : scale == 6 ? floorDivide(units, 1'000'000, fraction)
                                 : floorDivide(units, 1'000'000'000, fraction);
  out = printDate(floorDivide(seconds, kSecondsPerDay, inDay), out);
  *out++ = 'T';
  out = printClock(inDay, out);
  return scale == 0 ? out : printFraction(fraction, scale, out);
}

char* printTime(int64_t nanoseconds, char* out) {
  int64_t fraction;
  out = printClock(floorDivide(nanoseconds, 1'000'000'000, fraction), out);
  if (fraction == 0) return out;
  for (out = printFraction(fraction, 9, out); std::string_view(out - 3, 3) == "000";) out -= 3;
  return out;
}

}  // namespace fuseq
