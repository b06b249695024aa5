// CSV and NDJSON. Groups are compressed apart: as frames of zstd, or as blocks of one gzip member.

#include <zlib.h>

#include "writers/compressor.h"
#include "writers/encoder.h"
#include "writers/text/csv_field.h"
#include "writers/text/value_text.h"

namespace fuseq {
namespace {

struct GzipNote : Note {
  explicit GzipNote(Bytes plain) : checksum(checksumOf(plain)), plainBytes(plain.size()) {}

  uint32_t checksum;
  uint64_t plainBytes;
};

// Text that is in every line. It is copied in pieces of a fixed size, which need no call.
class Literal {
 public:
  explicit Literal(std::string text) : length_(text.size()), text_(std::move(text) + std::string(kPiece, 0)) {}

  size_t length() const { return length_; }
  char* print(char* out) const {
    size_t length = length_;
    const char* text = text_.data();
    memcpy(out, text, kPiece);
    for (size_t at = kPiece; at < length; at += kPiece) memcpy(out + at, text + at, kPiece);
    return out + length;
  }

 private:
  static constexpr size_t kPiece = 16;

  size_t length_;
  std::string text_;
};

class TextEncoder final : public Encoder {
 public:
  TextEncoder(Budget& budget, const Schema& schema, const EncoderOptions& options)
      : schema_(schema),
        options_(options),
        isJson_(options.format == EncoderOptions::Format::ndjson),
        lineEnd_(isJson_ ? "}" + options.lineEnd : options.lineEnd),
        compressor_(budget, options.codec, options.level),
        plain_(budget),
        field_(budget),
        header_(budget) {
    std::vector<std::string> keys = jsonKeys(schema.names);
    for (size_t i = 0; i < keys.size(); i++) {
      std::string before = isJson_ ? (i == 0 ? "{" : "") + keys[i] : std::string(i > 0, options.delimiter);
      const Field& field = fields_.emplace_back(Field{ValuePrinter(schema.types[i]), Literal(before)});
      lineRoom_ += field.before.length() + kLongestNumberText;
    }
    printHeader();
  }

  std::string header() override {
    plain_.clear();
    if (options_.codec == Codec::gzip) plain_.append(gzipHeader());
    compress(header_.bytes(), plain_);
    return std::string(asText(plain_.bytes()));
  }

  std::unique_ptr<Note> encode(const Group& group, size_t, ByteBuffer& out) override {
    plain_.clear();
    ByteBuffer& lines = options_.codec == Codec::none ? out : plain_;
    for (const Slice& slice : group.slices) isJson_ ? printLines<true>(slice, lines) : printLines<false>(slice, lines);
    if (options_.codec != Codec::none) compress(plain_.bytes(), out);
    if (options_.codec != Codec::gzip) return nullptr;
    return std::make_unique<GzipNote>(plain_.bytes());
  }

  std::string footer(const Notes& notes) override {
    if (options_.codec != Codec::gzip) return "";
    uint32_t checksum = checksumOf(header_.bytes());
    uint64_t plainBytes = header_.size();
    for (const auto& each : notes) {
      auto& note = static_cast<const GzipNote&>(*each);
      checksum = crc32_combine(checksum, note.checksum, note.plainBytes);
      plainBytes += note.plainBytes;
    }
    return gzipTrailer(checksum, plainBytes);
  }

 private:
  struct Field {
    ValuePrinter printer;
    Literal before;
    // Of the current slice. The width is 0 unless values are short and take whole bytes.
    const Column* column = nullptr;
    const uint8_t* values = nullptr;
    size_t width = 0;
    bool hasNulls = false;
  };

  void compress(Bytes text, ByteBuffer& out) {
    options_.codec == Codec::gzip ? compressor_.deflateBlocks(text, out) : compressor_.compress(text, out);
  }

  void printHeader() {
    if (options_.bom) header_.append("\ufeff");
    if (isJson_ || !options_.header) return;
    for (size_t i = 0; i < schema_.names.size(); i++) {
      if (i > 0) header_.put(options_.delimiter);
      field_.clear();
      field_.append(schema_.names[i]);
      printCsvField(field_.bytes(), options_.delimiter, options_.escapeFormulas, header_);
    }
    header_.append(options_.lineEnd);
  }

  template <bool kIsJson>
  void printLines(const Slice& slice, ByteBuffer& out) {
    for (size_t i = 0; i < fields_.size(); i++) {
      Field& field = fields_[i];
      const ColumnType& type = schema_.types[i];
      field.column = &slice.batch->columns[i];
      field.values = field.column->values.data();
      field.width = type.kind == Kind::string || type.kind == Kind::bool_ ? 0 : type.width();
      field.hasNulls = field.column->hasNulls();
    }
    const std::span fields(fields_);
    for (int64_t row = slice.start, end = row + slice.rows; row < end; row++) {
      char* next = out.room<char>(lineRoom_);
      for (const Field& field : fields) {
        next = field.before.print(next);
        if (field.hasNulls && !field.column->isValid(row)) {
          if (kIsJson) next = std::copy_n("null", 4, next);
        } else if (field.width > 0) {
          const uint8_t* value = field.values + row * field.width;
          next = kIsJson ? field.printer.printShortJson(value, next) : field.printer.printShort(value, next);
        } else {
          out.endAt(next);
          if (!field.printer.isString()) {
            printOther(&field - fields.data(), row, out);
          } else if (kIsJson) {
            printJsonString(stringAt(*field.column, row), out);
          } else {
            printCsvField(stringAt(*field.column, row), options_.delimiter, options_.escapeFormulas, out);
          }
          next = out.room<char>(lineRoom_);
        }
      }
      out.endAt(lineEnd_.print(next));
    }
  }

  void printOther(size_t index, int64_t row, ByteBuffer& out) {
    const ValuePrinter& printer = fields_[index].printer;
    Cell cell = cellAt(*fields_[index].column, schema_.types[index], row);
    if (isJson_) return printer.printJson(cell, out);
    if (printer.isShort()) return printer.print(*cell, out);
    field_.clear();
    printer.print(*cell, field_);
    printCsvField(field_.bytes(), options_.delimiter, options_.escapeFormulas, out);
  }

  const Schema& schema_;
  const EncoderOptions& options_;
  const bool isJson_;
  const Literal lineEnd_;
  std::vector<Field> fields_;
  // Enough for a line without its long values.
  size_t lineRoom_ = lineEnd_.length();
  Compressor compressor_;
  ByteBuffer plain_, field_, header_;
};

}  // namespace

std::unique_ptr<Encoder> makeTextEncoder(Budget& budget, const Schema& schema, const EncoderOptions& options) {
  return std::make_unique<TextEncoder>(budget, schema, options);
}

}  // namespace fuseq
