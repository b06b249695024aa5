#include "writers/text/value_text.h"

#include <cmath>

#include "writers/text/scan.h"

namespace fuseq {
namespace {

bool needsEscape(uint8_t byte) { return byte < ' ' || byte == '"' || byte == '\\'; }

std::string escapeOf(uint8_t byte) {
  constexpr std::string_view kBytes = "\"\\\b\f\n\r\t", kLetters = "\"\\bfnrt", kDigits = "0123456789abcdef";
  size_t known = kBytes.find(byte);
  if (known != kBytes.npos) return {'\\', kLetters[known]};
  return {'\\', 'u', '0', '0', kDigits[byte >> 4], kDigits[byte & 15]};
}

}  // namespace

void printBase64(Bytes bytes, ByteBuffer& out) {
  constexpr char kDigits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  char* next = out.extend<char>((bytes.size() + 2) / 3 * 4);
  for (size_t at = 0; at < bytes.size(); at += 3) {
    size_t left = bytes.size() - at;
    uint32_t bits = bytes[at] << 16 | (left > 1 ? bytes[at + 1] << 8 : 0) | (left > 2 ? bytes[at + 2] : 0);
    for (size_t digit = 0; digit < 4; digit++) *next++ = digit <= left ? kDigits[bits >> (18 - 6 * digit) & 63] : '=';
  }
}

void printJsonString(Bytes text, ByteBuffer& out) {
  auto marks = [](__m128i bytes) {
    __m128i controls = _mm_cmpeq_epi8(_mm_min_epu8(bytes, _mm_set1_epi8(' ' - 1)), bytes);
    return controls | bytesEqual(bytes, '"') | bytesEqual(bytes, '\\');
  };
  char* next = out.room<char>(text.size() + 2);
  *next++ = '"';
  for (size_t clean; next += clean = copyUntil(text, next, marks), clean < text.size();) {
    out.endAt(next);
    out.append(escapeOf(text[clean]));
    text = text.subspan(clean + 1);
    next = out.room<char>(text.size() + 1);
  }
  *next++ = '"';
  out.endAt(next);
}

std::vector<std::string> jsonKeys(const std::vector<std::string>& names) {
  std::vector<std::string> keys;
  for (const std::string& name : names) {
    std::string key = keys.empty() ? "\"" : ",\"";
    for (char c : name) key += needsEscape(c) ? escapeOf(c) : std::string(1, c);
    keys.push_back(key + "\":");
  }
  return keys;
}

ValuePrinter::ValuePrinter(const ColumnType& type) : type_(type), shape_(type), form_(formOf(type)) {
  if (!type.logical) return;
  for (const ColumnType& part : type.logical->parts) parts_.emplace_back(part);
  keys_ = jsonKeys(type.logical->names);
}

ValuePrinter::Form ValuePrinter::formOf(const ColumnType& type) {
  using enum Form;
  constexpr Form kOfKind[] = {boolean, i8, i16, i32, i64, u8, u16, u32, u64, i64, f32, f64, date, string};
  static_assert(std::size(kOfKind) == std::size(KIND_NAMES));
  if (!type.logical) return kOfKind[static_cast<int>(type.kind)];
  switch (type.logical->meaning) {
    case Meaning::timestamp: return timestamp;
    case Meaning::time: return time;
    case Meaning::duration: return i64;
    case Meaning::decimal: return type.kind == Kind::string ? wideDecimal : decimal;
    case Meaning::binary: return binary;
    case Meaning::struct_: return object;
    default: return list;
  }
}

char* ValuePrinter::printLogical(const uint8_t* value, char* out) const {
  int scale = type_.logical->scale;
  if (form_ == Form::wideDecimal) return printDecimal(unpackWideDecimal(value), scale, out);
  int64_t units = loadUnaligned<int64_t>(value);
  if (form_ == Form::decimal) return printDecimal(units, scale, out);
  if (form_ == Form::time) return printTime(units, out);
  out = printTimestamp(units, scale, out);
  *out = 'Z';
  return out + !type_.logical->zone.empty();
}

// JSON has no NaN or Infinity, so they are strings.
char* ValuePrinter::printQuotedIfNeeded(const uint8_t* value, char* out) const {
  bool isQuoted = form_ == Form::f64   ? !std::isfinite(loadUnaligned<double>(value))
                  : form_ == Form::f32 ? !std::isfinite(loadUnaligned<float>(value))
                                       : true;
  *out = '"';
  out = printShort(value, out + isQuoted);
  *out = '"';
  return out + isQuoted;
}

void ValuePrinter::print(Bytes value, ByteBuffer& out) const {
  if (isShort()) return out.endAt(printShort(value.data(), out.room<char>(kLongestNumberText)));
  if (form_ == Form::string) return out.append(value);
  if (form_ == Form::binary) return printBase64(value, out);
  bool isObject = form_ == Form::object;
  out.put(isObject ? '{' : '[');
  forEachPart(shape_, value, [&](size_t index, Cell part) {
    if (isObject) {
      out.append(keys_[index]);
    } else if (index > 0) {
      out.put(',');
    }
    parts_[isObject ? index : 0].printJson(part, out);
  });
  out.put(isObject ? '}' : ']');
}

void ValuePrinter::printJson(Cell value, ByteBuffer& out) const {
  if (!value) return out.append("null");
  if (isShort()) return out.endAt(printShortJson(value->data(), out.room<char>(kLongestNumberText)));
  if (form_ == Form::string) return printJsonString(*value, out);
  if (form_ == Form::binary) out.put('"');
  print(*value, out);
  if (form_ == Form::binary) out.put('"');
}

std::string ValuePrinter::toText(Bytes value, Budget& budget) const {
  ByteBuffer text(budget);
  print(value, text);
  return std::string(asText(text.bytes()));
}

}  // namespace fuseq
