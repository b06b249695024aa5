#include "files/text/numbers.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <limits>

#include "files/text/characters.h"
#include "values/packing.h"

namespace fuseq::text {
namespace {

// More than the exact form of any double has.
constexpr size_t kLongestNumber = 1200;
constexpr int kMostDigits = 38;

// The number is its digits times ten to the exponent.
struct Numeral {
  bool isNegative;
  int exponent;
  // Without leading zeros. There is room for an exponent after them.
  size_t length;
  char digits[kLongestNumber + 16];
};

bool take(Chars& text, Chars start) {
  if (!text.starts_with(start)) return false;
  text.remove_prefix(start.size());
  return true;
}

bool takeSign(Chars& text) { return !take(text, "+") && (take(text, "-") || take(text, "−")); }

size_t takeDigits(Chars& text, Numeral& numeral) {
  size_t count = 0;
  for (; count < text.size() && isDigit(text[count]); count++) {
    if (numeral.length > 0 || text[count] != '0') numeral.digits[numeral.length++] = text[count];
  }
  text.remove_prefix(count);
  return count;
}

// Thousands, or the groups of two that India has before the last.
bool takeGroups(Chars& text, char mark, Numeral& numeral) {
  for (Chars separator : {mark == '.' ? "," : ".", " ", "'", "’", "\u00a0", "\u202f", "\u2009"}) {
    size_t count = 0;
    while (take(text, separator)) {
      count = takeDigits(text, numeral);
      if (count != 2 && count != 3) return false;
    }
    if (count > 0) return count == 3;
  }
  return true;
}

bool takeExponent(Chars& text, Numeral& numeral) {
  constexpr int kBeyondAny = 100'000;
  if (!take(text, "e") && !take(text, "E")) return true;
  bool isNegative = takeSign(text);
  if (text.empty()) return false;
  int exponent = 0;
  for (; !text.empty() && isDigit(text[0]); text.remove_prefix(1))
    exponent = std::min(10 * exponent + (text[0] - '0'), kBeyondAny);
  numeral.exponent += isNegative ? -exponent : exponent;
  return true;
}

bool readWith(Chars text, char mark, Numeral& numeral) {
  // Accounts have (5) or 5- for -5.
  bool isOwed = text.ends_with('-') || (text.ends_with(')') && take(text, "("));
  text.remove_suffix(isOwed);
  numeral.isNegative = isOwed || takeSign(text);
  numeral.length = 0;
  size_t whole = takeDigits(text, numeral);
  bool mayHaveGroups = whole >= 1 && whole <= 3 && numeral.length == whole && !text.empty() && text[0] != mark;
  if (mayHaveGroups && !takeGroups(text, mark, numeral)) return false;
  size_t fraction = take(text, {&mark, 1}) ? takeDigits(text, numeral) : 0;
  numeral.exponent = -static_cast<int>(fraction);
  return whole + fraction > 0 && takeExponent(text, numeral) && text.empty();
}

void read(Chars text, DecimalMark convention, bool isInteger, Numeral& numeral) {
  if (text.size() > kLongestNumber) badValue("is too long for a number");
  size_t last = text.find_last_of(".,");
  // Declared integers show that a comma groups digits. Elsewhere a point is what programs write.
  bool isUsual = convention == DecimalMark::likelyPoint && last != Chars::npos && (text[last] == ',') == isInteger;
  bool isOpen = convention == DecimalMark::unknown || (convention == DecimalMark::likelyPoint && !isUsual);
  char mark = convention == DecimalMark::comma ? ',' : '.';
  char other = mark == '.' ? ',' : '.';
  if (isOpen && last != Chars::npos && readWith(text, mark, numeral) && readWith(text, other, numeral)) {
    badValue(std::string("is ambiguous: its ") + (text[last] == '.' ? "point" : "comma") +
             " may be a decimal mark or a thousands separator. Set the option decimal to \".\" or \",\"");
  }
  if (readWith(text, mark, numeral)) return;
  if (!readWith(text, other, numeral)) badValue("is not a number");
  if (convention == DecimalMark::unknown) return;
  badValue(std::string("is not a number with the decimal mark \"") + mark + "\". If the file has \"" + other +
           "\", set the option decimal");
}

template <typename Float>
Float parseFloating(Chars text, DecimalMark mark) {
  using Limits = std::numeric_limits<Float>;
  Float value = 0;
  if (mark == DecimalMark::point || mark == DecimalMark::likelyPoint) {
    auto [end, error] = std::from_chars(text.begin(), text.end(), value);
    if (end == text.end() && error == std::errc() && value == value) return value;
  }
  Chars word = text;
  Float sign = takeSign(word) ? -1 : 1;
  if (equalsWord(word, "nan")) return Limits::quiet_NaN();
  if (equalsWord(word, "inf") || equalsWord(word, "infinity") || word == "∞") return sign * Limits::infinity();
  Numeral numeral;
  read(text, mark, false, numeral);
  sign = numeral.isNegative ? -1 : 1;
  if (numeral.length == 0) return sign * 0;
  char* end = numeral.digits + numeral.length;
  *end++ = 'e';
  end = std::to_chars(end, std::end(numeral.digits), numeral.exponent).ptr;
  if (std::from_chars(numeral.digits, end, value).ec == std::errc()) return sign * value;
  if (numeral.exponent + static_cast<int>(numeral.length) < 0) return sign * 0;
  badValue(sizeof value == 4 ? "is too large for t.f32" : "is too large for t.f64");
}

constexpr auto kPowersOfTen = [] {
  std::array<__int128, kMostDigits + 1> powers;
  for (int i = 0; i <= kMostDigits; i++) powers[i] = powerOfTen(i);
  return powers;
}();

std::string nameOf(const ColumnType& type) {
  if (!type.logical) return std::string("t.") + KIND_NAMES[static_cast<int>(type.kind)];
  if (!means(type, Meaning::decimal)) return "a duration";
  return "t.decimal(" + std::to_string(type.logical->precision) + ", " + std::to_string(type.logical->scale) + ")";
}

}  // namespace

double parseDouble(Chars text, DecimalMark mark) { return parseFloating<double>(text, mark); }
float parseFloat(Chars text, DecimalMark mark) { return parseFloating<float>(text, mark); }

IntegerRange rangeOf(const ColumnType& type) {
  if (means(type, Meaning::decimal))
    return {1 - kPowersOfTen[type.logical->precision], kPowersOfTen[type.logical->precision] - 1};
  if (type.kind == Kind::int_) return {-(int64_t{1} << 53), int64_t{1} << 53};
  __int128 count = __int128{1} << 8 * type.width();
  return type.kind >= Kind::u8 ? IntegerRange{0, count - 1} : IntegerRange{-count / 2, count / 2 - 1};
}

__int128 parseExact(Chars text, DecimalMark mark, const ColumnType& type) {
  bool isDecimal = means(type, Meaning::decimal);
  Numeral numeral;
  read(text, mark, !isDecimal, numeral);
  if (numeral.length == 0) return 0;
  int exponent = numeral.exponent + (isDecimal ? type.logical->scale : 0);
  for (; exponent < 0 && numeral.digits[numeral.length - 1] == '0'; exponent++) numeral.length--;
  if (exponent < 0) badValue(isDecimal ? "has more decimal places than " + nameOf(type) : "is not a whole number");
  if (numeral.length + exponent <= kMostDigits) {
    __int128 value = 0;
    for (size_t i = 0; i < numeral.length; i++) value = 10 * value + (numeral.digits[i] - '0');
    value *= numeral.isNegative ? -kPowersOfTen[exponent] : kPowersOfTen[exponent];
    auto [least, greatest] = rangeOf(type);
    if (value >= least && value <= greatest) return value;
  }
  badValue("is out of the range of " + nameOf(type));
}

}  // namespace fuseq::text
