#include "files/text/csv_decoder.h"

#include <algorithm>
#include <bit>

#include "files/text/characters.h"
#include "files/text/json.h"
#include "simd.h"

namespace fuseq::text {
namespace {

constexpr size_t kBatchFields = 1 << 15;
// A spreadsheet has no more columns than this.
constexpr size_t kMostExtraFields = 1 << 14;

// Writing more than there are is quicker than a loop whose length the CPU cannot guess.
[[gnu::always_inline]] inline void listBits(uint64_t bits, uint32_t base, uint32_t* out) {
  constexpr int kStep = 6;
  int count = std::popcount(bits);
  for (int done = 0; done < count;) {
    for (int end = done + (done == 0 ? 2 * kStep : kStep); done < end; done++, bits &= bits - 1) {
      uint32_t position = base + std::countr_zero(bits);
      // Gathering these into a vector would be slower than storing each.
      asm("" : "+r"(position));
      out[done] = position;
    }
  }
}

std::string countOfFields(size_t count) { return std::to_string(count) + (count == 1 ? " field" : " fields"); }

}  // namespace

void CsvDecoder::startPiece() {
  ends_.reserve(budget_, (kBatchFields + spec_->headerFields + kMostExtraFields + 3 * kBlockBytes) * sizeof(uint32_t));
}

const char* CsvDecoder::textAfterQuote(const Block& block) const {
  uint8_t delimiter = spec_->dialect.delimiter;
  for (uint64_t bits = block.afterQuotes; bits; bits &= bits - 1) {
    const char* at = block.start + std::countr_zero(bits);
    while (isBlank(*at) && *at != delimiter) at++;
    if (*at != delimiter && !endsLine(*at)) return at;
  }
  return nullptr;
}

bool CsvDecoder::fits(const char* record, Fields fields) const {
  const uint32_t* ends = ends_.data<uint32_t>() + fields.first;
  auto isEmptyFrom = [&](const char* start) {
    return std::all_of(start, text_ + ends[fields.count - 1],
                       [&](char c) { return isBlank(c) || c == spec_->dialect.delimiter; });
  };
  if (fields.count < spec_->fewestFields || fields.count > spec_->mostFields) return isEmptyFrom(record);
  return fields.count <= spec_->headerFields || isEmptyFrom(text_ + ends[spec_->headerFields - 1]);
}

FUSEQ_VECTORIZED CsvDecoder::Fault CsvDecoder::findFields() {
  uint32_t* ends = ends_.data<uint32_t>();
  const size_t headerFields = spec_->headerFields;
  const char* const text = text_;
  const char* afterQuote = nullptr;
  uint32_t listed = 0, first = 0;
  for (BlockWalker walker({next_, cut_.text.end()}, spec_->dialect, false); !walker.atEnd();) {
    Block block = walker.next();
    if (block.afterQuotes && !afterQuote) afterQuote = textAfterQuote(Block(block));
    uint64_t fieldEnds = block.delimiters | block.recordEnds;
    listBits(fieldEnds, block.start - text, ends + listed);
    for (uint64_t bits = block.recordEnds; bits; bits &= bits - 1) {
      const char* end = block.start + std::countr_zero(bits);
      if (afterQuote && afterQuote < end) return {.afterQuote = afterQuote};
      Fields fields = {first, listed + std::popcount(fieldEnds & (bits ^ (bits - 1))) - first};
      if (block.rowEnds & bits & -bits) {
        if (fields.count != headerFields && !fits(next_, fields)) return {.fields = fields.count};
        fields_[rows_] = fields;
        rowStarts_[rows_++] = next_ - text;
      }
      first += fields.count;
      next_ = afterLineEnd(end);
      if (rows_ == kBatchRows || first > kBatchFields) return {};
    }
    listed += std::popcount(fieldEnds);
    if (listed - first > headerFields + kMostExtraFields) return {.fields = SIZE_MAX};
  }
  next_ = cut_.text.end();
  return {};
}

void CsvDecoder::split() {
  auto [afterQuote, fields] = findFields();
  if (rows_ > 0 || (!afterQuote && fields == 0)) return;
  std::string record = "the record " + quoted(restOfLine(next_));
  if (afterQuote) {
    std::string place = lineAt(afterQuote) == lineAt(next_) ? "" : " in line " + std::to_string(lineAt(afterQuote));
    std::string advice =
        afterQuote - next_ >= 2 && afterQuote[-2] == '\\'
            ? "If backslashes escape quotes, set the option escape to \"\\\\\""
            : "A quote may be unclosed, or not doubled. If quotes are plain text here, set the option quote to false";
    failAt(next_, record + " has " + quoted(restOfLine(afterQuote)) + " after a closing quote" + place + ". " + advice);
  }
  std::string advice = fields < spec_->headerFields ? "To take missing fields as empty, set the option padRows"
                                                    : "A value that holds the delimiter needs quotes";
  failAt(next_, record + " has " + (fields == SIZE_MAX ? "thousands of fields too many" : countOfFields(fields)) +
                    ", but the table has " + countOfFields(spec_->headerFields) + ". " + advice);
}

const Cell* CsvDecoder::cellsOf(size_t slot) {
  size_t field = spec_->fields[slot];
  const uint32_t* ends = ends_.data<uint32_t>() + field;
  for (int64_t row = 0; row < rows_; row++) {
    auto [first, count] = fields_[row];
    if (field >= count) [[unlikely]] {
      cells_[row] = {rowStarts_[row], rowStarts_[row]};
    } else {
      cells_[row] = {field == 0 ? rowStarts_[row] : (ends + first)[-1] + 1, ends[first]};
    }
  }
  return cells_;
}

Token CsvDecoder::tokenOf(Chars cell, ValueParser&) {
  const Dialect& dialect = spec_->dialect;
  auto opening = std::ranges::find_if_not(cell, isBlank);
  if (opening == cell.end() || static_cast<uint8_t>(*opening) != dialect.quote) return {Token::Form::bare, cell};
  Chars inner = {opening + 1, cell.begin() + cell.rfind(dialect.quote)};
  if (dialect.escape == kNoCharacter && inner.find(dialect.quote) == Chars::npos) return {Token::Form::quoted, inner};
  char* start = reinterpret_cast<char*>(arena_.allocate(inner.size()));
  char* out = start;
  auto isSpecial = [&](uint8_t c) { return c == dialect.quote || c == dialect.escape; };
  for (size_t i = 0; i < inner.size(); i++) {
    i += isSpecial(inner[i]) && i + 1 < inner.size() && isSpecial(inner[i + 1]);
    *out++ = inner[i];
  }
  return {Token::Form::quoted, {start, out}};
}

}  // namespace fuseq::text
