#include "files/text/cell_decoder.h"

#include <algorithm>

#include "columns/bits.h"
#include "columns/utf8.h"
#include "files/text/characters.h"

namespace fuseq::text {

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
