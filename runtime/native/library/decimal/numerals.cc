#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>

#include "abi_decimal.h"
#include "library/decimal/rounding.h"
#include "library/trim.h"
#include "values/number_text.h"

namespace fuseq {
namespace {

bool takeMinus(std::string_view& text) {
  bool isNegative = text.starts_with('-');
  text.remove_prefix(isNegative || text.starts_with('+'));
  return isNegative;
}

std::string_view takeDigits(std::string_view& text) {
  size_t count = 0;
  while (count < text.size() && static_cast<unsigned>(text[count] - '0') < 10) count++;
  std::string_view digits = text.substr(0, count);
  text.remove_prefix(count);
  return digits;
}

// Takes a minus and up to 8 digits without a loop. It reads into the padding of the text.
bool readShortInteger(const char* text, int64_t length, int64_t& value) {
  bool isNegative = *text == '-';
  uint64_t count = length - isNegative, digits;
  if (count - 1 >= 8) return false;
  memcpy(&digits, text + isNegative, 8);
  digits = (digits ^ 0x3030303030303030) << (64 - 8 * count);
  if (((digits + 0x7676767676767676) | digits) & 0x8080808080808080) return false;
  digits = (digits * 10 + (digits >> 8)) & 0x00ff00ff00ff00ff;
  digits = (digits * 100 + (digits >> 16)) & 0x0000ffff0000ffff;
  digits = (digits * 10'000 + (digits >> 32)) & 0xffffffff;
  value = isNegative ? -digits : digits;
  return true;
}

// A number as programs write it. Unlike one in a file it has no groups, and to be refused costs no exception.
struct PlainNumeral {
  bool isNegative, isValid;
  std::string_view withoutSign, whole, fraction;
  int exponent = 0;

  [[gnu::always_inline]] PlainNumeral(const char* start, int64_t length) {
    constexpr int kBeyondAny = 100'000;
    std::string_view text = trimAsciiSpace({start, static_cast<size_t>(length)});
    isValid = text.size() <= LONGEST_NUMERAL;
    isNegative = takeMinus(text);
    withoutSign = text;
    whole = takeDigits(text);
    if (text.starts_with('.')) fraction = takeDigits(text = text.substr(1));
    if (text.starts_with('e') || text.starts_with('E')) {
      bool isSmall = takeMinus(text = text.substr(1));
      std::string_view digits = takeDigits(text);
      isValid &= !digits.empty();
      for (char digit : digits) exponent = std::min(10 * exponent + (digit - '0'), kBeyondAny);
      if (isSmall) exponent = -exponent;
    }
    isValid &= text.empty() && digitCount() > 0;
  }

  int digitCount() const { return whole.size() + fraction.size(); }
  int digitAt(size_t index) const {
    return (index < whole.size() ? whole[index] : fraction[index - whole.size()]) - '0';
  }

  int firstNonzeroFrom(int index) const {
    while (index < digitCount() && digitAt(index) == 0) index++;
    return index;
  }

  __int128 scaled(int scale, int64_t rounding) const {
    if (!isValid) return kNoDecimal;
    int count = digitCount(), first = firstNonzeroFrom(0), point = static_cast<int>(whole.size()) + exponent + scale;
    if (first == count) return 0;
    if (point - first > kDecimalDigits) return kNoDecimal;
    if (point < 0) return rounded(isNegative, 0, Rest::belowHalf, rounding);
    Magnitude value = 0;
    for (int index = first; index < std::min(point, count); index++) value = 10 * value + digitAt(index);
    if (point >= count) return rounded(isNegative, value * kTenToThe[point - count], Rest::none, rounding);
    int tenths = 2 * digitAt(point) + (firstNonzeroFrom(point + 1) < count);
    Rest rest = tenths == 0 ? Rest::none : tenths < 10 ? Rest::belowHalf : tenths == 10 ? Rest::half : Rest::aboveHalf;
    return rounded(isNegative, value, rest, rounding);
  }
};

}  // namespace
}  // namespace fuseq

using namespace fuseq;

__int128 fq_parseScaled(const char* text, int64_t length, int64_t scale, int64_t rounding) {
  int64_t integer;
  if (length > 0 && scale + 8 <= kDecimalDigits && readShortInteger(text, length, integer))
    return integer * kTenToThe[scale];
  return PlainNumeral(text, length).scaled(scale, rounding);
}

__int128 fq_scaleDouble(int64_t bits, int64_t scale, int64_t rounding) {
  char text[kLongestNumberText];
  return fq_parseScaled(text, printDouble(std::bit_cast<double>(bits), text) - text, scale, rounding);
}

int64_t fq_parseNumeral(const char* text, int64_t length) {
  PlainNumeral numeral(text, length);
  std::string_view digits = numeral.withoutSign;
  double value = 0;
  if (digits == "NaN") return std::bit_cast<int64_t>(double{NAN});
  if (digits == "Infinity") {
    value = INFINITY;
  } else if (!numeral.isValid) {
    return -1;
  } else if (std::from_chars(digits.begin(), digits.end(), value).ec != std::errc()) {
    if (static_cast<int>(numeral.whole.size()) + numeral.exponent > numeral.firstNonzeroFrom(0)) return -1;
  }
  return std::bit_cast<int64_t>(numeral.isNegative ? -value : value);
}

char* fq_printScaled(uint64_t digitsLow, int64_t digitsHigh, int64_t scale, char* out) {
  return printDecimal(static_cast<Magnitude>(digitsHigh) << 64 | digitsLow, scale, out);
}
