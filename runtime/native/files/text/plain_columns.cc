// A loop for each type, over the values that programs write. It leaves any other to `convertOne`.

#include <algorithm>
#include <array>
#include <charconv>
#include <limits>

#include "files/text/cell_decoder.h"
#include "files/text/numbers.h"
#include "files/text/plain.h"

namespace fuseq::text {
namespace {

template <typename T>
constexpr auto kPowersOfTen = [] {
  std::array<T, 19> powers;
  for (size_t i = 0; i < powers.size(); i++) powers[i] = powerOfTen(i);
  return powers;
}();

// The mark that a number may have and need no second look.
char sureMark(const TextSpec& spec) {
  switch (spec.spelling.decimal) {
    case DecimalMark::comma: return spec.syntax == Syntax::csv ? ',' : 0;
    case DecimalMark::unknown: return 0;
    default: return '.';
  }
}

// For what has too many digits, or an exponent. A NaN may be in a spelling that only C has.
template <typename T>
[[gnu::noinline]] bool readLongNumber(Chars text, T& out) {
  auto [end, error] = std::from_chars(text.begin(), text.end(), out);
  return end == text.end() && error == std::errc() && out == out;
}

int quoteOf(const TextSpec& spec) { return spec.syntax == Syntax::csv ? spec.dialect.quote : '"'; }

}  // namespace

// `readPlain` takes a cell without its quotes, and tells whether it could read it.
template <typename T, typename Read>
void CellDecoder::convert(Output& output, const Cell* cells, Read readPlain) {
  T* out = output.values.data<T>();
  const char* text = text_;
  int quote = quoteOf(*spec_);
  for (int64_t row = 0, rows = rows_; row < rows; row++) {
    auto [begin, end] = cells[row];
    bool isQuoted = static_cast<uint8_t>(text[begin]) == quote && end - begin >= 2 && text[end - 1] == quote;
    if (!readPlain(Chars(text + begin + isQuoted, text + end - isQuoted), isQuoted, out[row])) [[unlikely]]
      convertOne(output, row, cells[row]);
  }
}

// Both numbers are exact, so their quotient is rounded correctly. With a mark, a double has 15 digits at most.
template <typename Float>
void CellDecoder::convertFloats(Output& output, const Cell* cells, char mark) {
  convert<Float>(output, cells, [mark](Chars text, bool, Float& out) {
    constexpr unsigned kMostExactPlaces = 10;
    PlainNumber number;
    bool isExact = readPlainNumber(text, mark, number) &&
                   (sizeof out == 8 ||
                    (number.digits >> std::numeric_limits<float>::digits == 0 && number.places <= kMostExactPlaces));
    if (!isExact) [[unlikely]]
      return mark == '.' && readLongNumber(text, out);
    constexpr Float kSigns[] = {1, -1};
    out = static_cast<int64_t>(number.digits) / kPowersOfTen<Float>[number.places] * kSigns[number.isNegative];
    return true;
  });
}

void CellDecoder::convertExact(Output& output, const Cell* cells, char mark) {
  const ColumnType& type = output.shape.type;
  bool isDecimal = means(type, Meaning::decimal);
  unsigned scale = isDecimal ? type.logical->scale : 0;
  int64_t least = rangeOf(type).least;
  int64_t greatest = std::min<__int128>(rangeOf(type).greatest, INT64_MAX);
  withTypeOfWidth(type.width(), [&]<typename T>(T) {
    if constexpr (std::is_integral_v<T>) {
      convert<T>(output, cells, [=, mark = isDecimal ? mark : '\0'](Chars text, bool, T& out) {
        PlainNumber number;
        int64_t value;
        if (!readPlainNumber(text, mark, number)) [[unlikely]]
          return scale == 0 && readLongNumber(text, value) && (out = value, value >= least && value <= greatest);
        if (number.places > scale) return false;
        if (__builtin_mul_overflow(number.digits, kPowersOfTen<int64_t>[scale - number.places], &value)) return false;
        out = value = number.isNegative ? -value : value;
        return value >= least && value <= greatest;
      });
    }
  });
}

void CellDecoder::convertTimestamps(Output& output, const Cell* cells) {
  const Logical& type = *output.shape.type.logical;
  bool isUtc = type.zone.empty() || type.zone == "UTC";
  convert<int64_t>(output, cells, [isUtc, scale = type.scale](Chars text, bool, int64_t& out) {
    constexpr size_t kWholeSeconds = 19;
    int32_t days, seconds;
    if (text.size() < kWholeSeconds || (text[10] != 'T' && text[10] != ' ')) return false;
    if (!readPlainDate(text.data(), days) || !readPlainClock(text.data() + 11, seconds)) return false;
    text.remove_prefix(kWholeSeconds);
    size_t offset = text.ends_with('Z') ? 1 : text.ends_with("+00") ? 3 : text.ends_with("+00:00") ? 6 : 0;
    text.remove_suffix(offset);
    PlainNumber fraction = {};
    if (!text.empty() && (text[0] != '.' || !readPlainNumber(text, '.', fraction))) return false;
    if ((offset == 0 && !isUtc) || static_cast<int>(fraction.places) > scale) return false;
    __int128 units = __int128{days * kSecondsPerDay + seconds} * kPowersOfTen<int64_t>[scale] +
                     fraction.digits * kPowersOfTen<int64_t>[scale - fraction.places];
    return (out = units) == units;
  });
}

void CellDecoder::convertStrings(Output& output, const Cell* cells) {
  bool isCsv = spec_->syntax == Syntax::csv;
  bool takesBare = isCsv && !spec_->spelling.trims && !spec_->spelling.nullValues;
  char escape = isCsv ? spec_->dialect.quote : '\\';
  int quote = quoteOf(*spec_);
  size_t longestNull = 0;
  for (const std::string& word : spec_->spelling.quotedNulls) longestNull = std::max(longestNull, word.size());
  convert<Text>(output, cells, [=](Chars text, bool isQuoted, Text& out) {
    out = {bytesOf(text).data(), text.size()};
    if (isQuoted) return text.size() > longestNull && text.find(escape) == Chars::npos;
    if (!takesBare || text.empty()) return false;
    size_t first = 0;
    while (first + 1 < text.size() && isBlank(text[first])) first++;
    return static_cast<uint8_t>(text[first]) != quote;
  });
}

void CellDecoder::convertAll(Output& output, const Cell* cells) {
  const ColumnType& type = output.shape.type;
  const auto& nulls = spec_->spelling.nullValues;
  bool hasPlainNull =
      nulls && std::ranges::any_of(*nulls, [](Chars word) { return std::ranges::any_of(word, isDigit); });
  if (type.kind == Kind::string) {
    if (!type.logical && spec_->dialect.escape == kNoCharacter && isBatchUtf8()) return convertStrings(output, cells);
  } else if (type.kind == Kind::bool_ && !nulls) {
    return convert<uint8_t>(output, cells, [](Chars text, bool, uint8_t& out) {
      out = text.size() == 4;
      return text.size() - 4 < 2 && (memcmp(text.data(), out ? "true" : "fals", 4) == 0) & (text.back() == 'e');
    });
  } else if (!hasPlainNull && type.kind != Kind::bool_) {
    if (type.kind == Kind::f64) return convertFloats<double>(output, cells, sureMark(*spec_));
    if (type.kind == Kind::f32) return convertFloats<float>(output, cells, sureMark(*spec_));
    if (type.kind == Kind::date) {
      return convert<int32_t>(output, cells, [](Chars text, bool, int32_t& out) {
        return text.size() == 10 && readPlainDate(text.data(), out);
      });
    }
    if (means(type, Meaning::timestamp)) return convertTimestamps(output, cells);
    if (!means(type, Meaning::time)) return convertExact(output, cells, sureMark(*spec_));
  }
  for (int64_t row = 0; row < rows_; row++) convertOne(output, row, cells[row]);
}

}  // namespace fuseq::text
