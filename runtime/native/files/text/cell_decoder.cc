#include "files/text/cell_decoder.h"

#include <algorithm>
#include <limits>

#include "columns/bits.h"
#include "columns/utf8.h"
#include "files/text/characters.h"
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

int quoteOf(const TextSpec& spec) { return spec.syntax == Syntax::csv ? spec.dialect.quote : '"'; }

}  // namespace

void CellDecoder::open(const TextSpec& spec, const PartInfo& part, const Cut& cut) {
  spec_ = &spec;
  part_ = &part;
  cut_ = cut;
  text_ = next_ = cut.text.data();
  auto isSame = [](const Output& output, const ColumnType& type) {
    const ColumnType& known = output.shape.type;
    return known.kind == type.kind && known.nullable == type.nullable && known.logical == type.logical;
  };
  if (!std::ranges::equal(outputs_, part.types, isSame)) {
    outputs_.clear();
    for (const ColumnType& type : part.types) outputs_.push_back({Shape(type)});
  }
  startPiece();
}

int64_t CellDecoder::nextBatch() {
  arena_.clear();
  isUtf8_.reset();
  batchStart_ = next_;
  for (rows_ = 0; rows_ == 0 && next_ < cut_.text.end();) split();
  return rows_;
}

void CellDecoder::failAt(const char* position, std::string cause, int64_t row) const {
  throw Failure{.kind = Failure::Kind::input, .cause = std::move(cause), .row = row, .line = lineAt(position)};
}

bool CellDecoder::isBatchUtf8() {
  Bytes bytes = bytesOf({batchStart_, next_});
  if (!isUtf8_) {
    isUtf8_ = isAscii(bytes.data(), bytes.size()) ||
              (spec_->spelling.encoding != Encoding::codePage && isUtf8(bytes.data(), bytes.size()));
  }
  return *isUtf8_;
}

void CellDecoder::convertOne(Output& output, int64_t row, Cell cell) {
  const ColumnType& type = output.shape.type;
  Token token = {Token::Form::bare, {text_ + cell.begin, text_ + cell.end}};
  ValueParser parser(spec_->spelling, arena_);
  Part part;
  if (token.text.empty() && spec_->syntax != Syntax::csv) {
    if (!type.nullable)
      failAt(text_ + rowStarts_[row], "its object has no such key. Declare the column .nullable() to allow that", row);
  } else if (!token.text.empty() || !type.nullable) {
    try {
      token = tokenOf(isBatchUtf8() ? token.text : toUtf8(token.text, spec_->spelling, arena_), parser);
      part = parser.parse(output.shape, token);
      if (!part.isValid && !type.nullable && !trim(token.text).empty())
        badValue("stands for null. Declare the column .nullable() to allow that");
    } catch (const BadValue& bad) {
      std::string subject = bad.part.empty() ? quoted(token.text) : "in " + quoted(token.text) + ", " + bad.part;
      failAt(text_ + cell.begin, subject + " " + bad.reason, row);
    }
  }
  if (!part.isValid) {
    if (!type.nullable) unexpectedNull(row);
    output.column.validity = output.validity;
    output.validity[row / 8] &= ~(1 << row % 8);
  }
  if (type.kind == Kind::string) {
    output.values.data<Text>()[row] = part.value;
  } else {
    memcpy(output.values.data() + row * type.width(), part.value.bytes, type.width());
  }
}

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
    if (!readPlainNumber(text, mark, number)) return false;
    if (sizeof out == 4 && (number.digits >> std::numeric_limits<float>::digits || number.places > kMostExactPlaces))
      return false;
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
        if (!readPlainNumber(text, mark, number) || number.places > scale) return false;
        if (__builtin_mul_overflow(number.digits, kPowersOfTen<int64_t>[scale - number.places], &value)) return false;
        out = value = number.isNegative ? -value : value;
        return value >= least && value <= greatest;
      });
    }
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
    if (!means(type, Meaning::timestamp) && !means(type, Meaning::time))
      return convertExact(output, cells, sureMark(*spec_));
  }
  for (int64_t row = 0; row < rows_; row++) convertOne(output, row, cells[row]);
}

const Column& CellDecoder::column(size_t slot) {
  Output& output = outputs_[slot];
  const ColumnType& type = output.shape.type;
  // Booleans are packed after their bytes.
  uint8_t* values = output.values.reserve(budget_, kBatchRows * type.width() + sizeof output.validity);
  output.column = {.layout = type.kind == Kind::string ? Layout::texts : naturalLayout(type.kind),
                   .length = rows_,
                   .values = {values, kBatchRows * type.width()}};
  memset(output.validity, 0xff, sizeof output.validity);
  convertAll(output, cellsOf(slot));
  if (type.kind == Kind::bool_) {
    packBits(values, rows_, values + kBatchRows);
    output.column.values = {values + kBatchRows, sizeof output.validity};
  }
  return output.column;
}

}  // namespace fuseq::text
