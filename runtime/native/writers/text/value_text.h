#pragma once

#include "values/number_text.h"
#include "writers/byte_buffer.h"
#include "writers/slices.h"

namespace fuseq {

// The one text form of each type. Values come as they would be packed, followed by padding.
class ValuePrinter {
 public:
  explicit ValuePrinter(const ColumnType& type);

  // Whether it is a boolean, a number, a date or a time, whose text is short and needs no escapes.
  bool isShort() const { return form_ < Form::string; }
  bool isString() const { return form_ == Form::string; }

  // These two need room for `kLongestNumberText`.
  [[gnu::always_inline]] char* printShort(const uint8_t* value, char* out) const {
    switch (form_) {
      case Form::boolean: return static_cast<char*>(memcpy(out, *value ? "true " : "false", 5)) + 5 - (*value != 0);
      case Form::i8: return printSigned(loadUnaligned<int8_t>(value), out);
      case Form::i16: return printSigned(loadUnaligned<int16_t>(value), out);
      case Form::i32: return printSigned(loadUnaligned<int32_t>(value), out);
      case Form::i64: return printSigned(loadUnaligned<int64_t>(value), out);
      case Form::u8: return printUnsigned(*value, out);
      case Form::u16: return printUnsigned(loadUnaligned<uint16_t>(value), out);
      case Form::u32: return printUnsigned(loadUnaligned<uint32_t>(value), out);
      case Form::u64: return printUnsigned(loadUnaligned<uint64_t>(value), out);
      case Form::f32: return printFloat(loadUnaligned<float>(value), out);
      case Form::f64: return printDouble(loadUnaligned<double>(value), out);
      case Form::date: return printDate(loadUnaligned<int32_t>(value), out);
      default: return printLogical(value, out);
    }
  }
  [[gnu::always_inline]] char* printShortJson(const uint8_t* value, char* out) const {
    if (form_ < Form::f32) return printShort(value, out);
    return printQuotedIfNeeded(value, out);
  }

  // A string is itself, binary is base64, and a nested value is JSON.
  void print(Bytes value, ByteBuffer& out) const;
  void printJson(Cell value, ByteBuffer& out) const;
  std::string toText(Bytes value, Budget& budget) const;

 private:
  // clang-format off
  enum class Form {
    boolean, i8, i16, i32, i64, u8, u16, u32, u64, decimal, wideDecimal,
    f32, f64,
    date, timestamp, time,
    string, binary, list, object
  };
  // clang-format on

  static Form formOf(const ColumnType& type);
  char* printLogical(const uint8_t* value, char* out) const;
  char* printQuotedIfNeeded(const uint8_t* value, char* out) const;

  const ColumnType& type_;
  const Shape shape_;
  const Form form_;
  std::vector<ValuePrinter> parts_;
  std::vector<std::string> keys_;
};

void printBase64(Bytes bytes, ByteBuffer& out);

// As `JSON.stringify` does.
void printJsonString(Bytes text, ByteBuffer& out);

// What comes before the value of an object's field: a comma unless it is the first, its name and a colon.
std::vector<std::string> jsonKeys(const std::vector<std::string>& names);

}  // namespace fuseq
