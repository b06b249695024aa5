// Numbers as JavaScript prints them.

#include <algorithm>
#include <charconv>
#include <cmath>

#include "library/text/wtf8.h"
#include "values/number_text.h"

using namespace fuseq;

namespace {

constexpr char kDigits[] = "0123456789abcdefghijklmnopqrstuvwxyz";

char* printSign(bool isNegative, char* out) {
  *out = '-';
  return out + isNegative;
}

// Writes the values of the digits that tell a number from its neighbours, and gives how many there are.
// If they round up to 1, there are none, and `whole` has that 1.
int fractionDigits(double value, int radix, double& whole, uint8_t* digits) {
  double rest = value - whole;
  double tolerance = std::max((std::nextafter(value, INFINITY) - value) / 2, std::nextafter(0.0, 1.0));
  int count = 0;
  while (rest >= tolerance) {
    rest *= radix;
    tolerance *= radix;
    int digit = digits[count++] = rest;
    rest -= digit;
    if ((rest > 0.5 || (rest == 0.5 && digit % 2 == 1)) && rest + tolerance > 1) {
      while (count > 0 && ++digits[count - 1] == radix) count--;
      whole += count == 0;
      break;
    }
  }
  return count;
}

}  // namespace

// Adding 0 takes the sign from -0.
char* fq_printNumber(char* out, uint64_t bits) { return printDouble(std::bit_cast<double>(bits) + 0.0, out); }

char* fq_printInteger(char* out, uint64_t low, int64_t high) {
  if (high == static_cast<int64_t>(low) >> 63) return printSigned(low, out);
  return printDecimal(static_cast<__int128>(high) << 64 | low, 0, out);
}

char* fq_printIntegerInRadix(char* out, uint64_t low, int64_t high, int64_t radix) {
  radix = std::clamp<int64_t>(radix, 2, 36);
  auto rest = static_cast<unsigned __int128>(high) << 64 | low;
  if (high < 0) rest = -rest;
  char* start = out = printSign(high < 0, out);
  for (; rest > UINT64_MAX; rest /= radix) *out++ = kDigits[rest % radix];
  for (uint64_t word = rest; word > 0 || out == start; word /= radix) *out++ = kDigits[word % radix];
  std::reverse(start, out);
  return out;
}

// The standard leaves these digits open. They are Node's, which has zeros for those past the precision of a double.
char* fq_printNumberInRadix(char* out, uint64_t bits, int64_t radix) {
  double value = std::bit_cast<double>(bits);
  radix = std::clamp<int64_t>(radix, 2, 36);
  if (radix == 10 || !std::isfinite(value)) return fq_printNumber(out, bits);
  out = printSign(value < 0, out);
  double whole = std::floor(std::abs(value));
  uint8_t fraction[RADIX_TEXT_ROOM];
  int count = fractionDigits(std::abs(value), radix, whole, fraction);
  if (whole < 0x1p53) {
    out = fq_printIntegerInRadix(out, whole, 0, radix);
  } else {
    char* start = out;
    for (; whole / radix >= 0x1p53; whole /= radix) *out++ = '0';
    for (double digit; whole > 0; whole = (whole - digit) / radix)
      *out++ = kDigits[static_cast<int>(digit = std::fmod(whole, radix))];
    std::reverse(start, out);
  }
  if (count > 0) *out++ = '.';
  return std::transform(fraction, fraction + count, out, [](uint8_t digit) { return kDigits[digit]; });
}

char* fq_printFixed(char* out, uint64_t bits, int64_t digits) {
  constexpr int kMostInWord = 19;
  double value = std::bit_cast<double>(bits);
  if (!(std::abs(value) < 1e21)) return fq_printNumber(out, bits);
  digits = std::clamp<int64_t>(digits, 0, 100);
  out = printSign(value < 0, out);
  value = std::abs(value);
  // The value is its significand over 2 to this power.
  int shift = 1075 - (bits >> 52 & 0x7ff);
  if (digits <= kMostInWord && shift > 0) {
    uint64_t scale = 1;
    for (int i = 0; i < digits; i++) scale *= 10;
    auto scaled = static_cast<unsigned __int128>((bits & ~(~uint64_t{0} << 52)) | uint64_t{1} << 52) * scale;
    return printDecimal(shift < 128 ? ((scaled >> (shift - 1)) + 1) >> 1 : 0, digits, out);
  }
  // A tie goes up, whereas `to_chars` would go to the even digit. With one more digit, it ends in 25 or 75.
  bool isTie = std::fmod(std::ldexp(value, digits + 1), 2) == 1;
  out = std::to_chars(out, out + FIXED_TEXT_ROOM - 1, value, std::chars_format::fixed, digits + isTie).ptr - isTie;
  out[-1] += isTie;
  return out;
}
