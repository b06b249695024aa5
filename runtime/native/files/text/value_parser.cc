#include "files/text/value_parser.h"

#include <algorithm>
#include <charconv>

#include "files/text/characters.h"
#include "files/text/numbers.h"
#include "files/text/times.h"

namespace fuseq::text {
namespace {

constexpr Chars kNullWords[] = {"null", "na", "n/a", "#n/a", "<na>", "none", "nil", "\\n", "nat", "(null)", "-"};
constexpr Chars kTrueWords[] = {"true", "1", "t", "yes", "y", "on", "wahr", "vrai"};
constexpr Chars kFalseWords[] = {"false", "0", "f", "no", "n", "off", "falsch", "faux"};

bool isAmong(Chars text, std::span<const Chars> words) {
  return std::ranges::any_of(words, [=](Chars word) { return equalsWord(text, word); });
}

bool parseBoolean(Chars text) {
  if (isAmong(text, kTrueWords)) return true;
  if (isAmong(text, kFalseWords)) return false;
  badValue("is not a boolean, such as true, no or 1");
}

Text fromBase64(Chars text, Arena& arena) {
  auto fail = [] { badValue("is not base64. For bytes written as \\xAB, set the option binary to \"escaped\""); };
  for (int i = 0; i < 2 && text.ends_with('='); i++) text.remove_suffix(1);
  if (text.size() % 4 == 1) fail();
  uint8_t* start = arena.allocate(text.size() * 3 / 4);
  uint8_t* out = start;
  uint32_t bits = 0;
  int count = 0;
  for (char c : text) {
    int sextet = isLetter(c)            ? (c & 0x1f) + (c >= 'a' ? 25 : -1)
                 : isDigit(c)           ? c - '0' + 52
                 : c == '+' || c == '-' ? 62
                                        : 63;
    if (sextet == 63 && c != '/' && c != '_') fail();
    bits = bits << 6 | sextet;
    if ((count += 6) >= 8) *out++ = bits >> (count -= 8);
  }
  return {start, static_cast<uint64_t>(out - start)};
}

Text fromEscapedBytes(Chars text, Arena& arena) {
  constexpr size_t kEscapeBytes = 4;
  uint8_t* start = arena.allocate(text.size());
  uint8_t* out = start;
  for (; !text.empty(); text.remove_prefix(text[0] == '\\' ? kEscapeBytes : 1), out++) {
    *out = text[0];
    if (text[0] != '\\') continue;
    bool isWhole = text.size() >= kEscapeBytes && text[1] == 'x';
    if (!isWhole || std::from_chars(&text[2], text.data() + kEscapeBytes, *out, 16).ptr != text.data() + kEscapeBytes)
      badValue("has a backslash that does not start an escape such as \\xAB");
  }
  return {start, static_cast<uint64_t>(out - start)};
}

bool holdsText(const ColumnType& type) {
  return type.kind == Kind::string && (!type.logical || means(type, Meaning::binary));
}

}  // namespace

bool ValueParser::isNull(const ColumnType& type, Token token) const {
  if (token.form == Token::Form::null) return true;
  const auto& given = spelling_.nullValues;
  if (holdsText(type) && token.form == Token::Form::quoted)
    return std::ranges::count(spelling_.quotedNulls, token.text) > 0 && (type.nullable || !token.text.empty());
  if (given && std::ranges::find(*given, token.text) != given->end()) return true;
  if (token.text.empty()) return type.nullable || !holdsText(type);
  if (given || holdsText(type) || isDigit(token.text.back())) return false;
  return isAmong(token.text, kNullWords) ||
         (type.kind != Kind::f32 && type.kind != Kind::f64 && equalsWord(token.text, "nan"));
}

Part ValueParser::parse(const Shape& shape, Token token) {
  const ColumnType& type = shape.type;
  if (!holdsText(type) || (spelling_.trims && token.form == Token::Form::bare)) token.text = trim(token.text);
  if (isNull(type, token)) return {};
  if (isNested(type)) return {parseNested(shape, token.text), true};
  return {parseSimple(type, token.text, token.form == Token::Form::literal ? DecimalMark::point : spelling_.decimal),
          true};
}

Text ValueParser::parseSimple(const ColumnType& type, Chars text, DecimalMark mark) {
  if (type.logical) {
    switch (type.logical->meaning) {
      case Meaning::timestamp: return keep(parseTimestamp(text, *type.logical, spelling_));
      case Meaning::time: return keep(parseTime(text));
      case Meaning::duration: return keep(parseDuration(text, type, mark));
      case Meaning::binary:
        return spelling_.hasEscapedBinary ? fromEscapedBytes(text, arena_) : fromBase64(trim(text), arena_);
      default: break;
    }
  }
  if (isWideDecimal(type)) {
    uint8_t* bytes = arena_.allocate(kWideDecimalBytes);
    packWideDecimal(parseExact(text, mark, type), bytes);
    return {bytes, kWideDecimalBytes};
  }
  switch (type.kind) {
    case Kind::string: return text.empty() ? kEmptyText : Text{bytesOf(text).data(), text.size()};
    case Kind::bool_: return keep(parseBoolean(text));
    case Kind::date: return keep(parseDate(text, spelling_));
    case Kind::f32: return keep(parseFloat(text, mark));
    case Kind::f64: return keep(parseDouble(text, mark));
    default: return keep(parseExact(text, mark, type), type.width());
  }
}

}  // namespace fuseq::text
