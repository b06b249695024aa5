#include "files/text/json.h"

#include <charconv>

#include "files/text/characters.h"

namespace fuseq::text {
namespace {

constexpr Chars kEscapes = "\"\\/bfnrt";
constexpr Chars kEscaped = "\"\\/\b\f\n\r\t";
constexpr size_t kUnitEscapeBytes = 6;

// That of the \uXXXX which starts the text.
std::optional<uint32_t> escapedUnit(Chars text) {
  if (text.size() < kUnitEscapeBytes || !text.starts_with("\\u")) return std::nullopt;
  uint32_t unit = 0;
  const char* end = text.data() + kUnitEscapeBytes;
  return std::from_chars(text.data() + 2, end, unit, 16).ptr == end ? std::optional(unit) : std::nullopt;
}

}  // namespace

Chars restOfLine(const char* at) {
  constexpr size_t kEnough = 256;
  size_t length = *at != 0;
  while (length < kEnough && at[length] != 0 && !endsLine(at[length])) length++;
  return {at, length};
}

Chars unescapeJson(Chars inner, Arena& arena) {
  if (inner.find('\\') == Chars::npos) return inner;
  uint8_t* start = arena.allocate(inner.size());
  uint8_t* out = start;
  while (!inner.empty()) {
    if (inner[0] != '\\') {
      *out++ = inner[0];
      inner.remove_prefix(1);
    } else if (auto unit = escapedUnit(inner)) {
      inner.remove_prefix(kUnitEscapeBytes);
      uint32_t low = isHighSurrogate(*unit) ? escapedUnit(inner).value_or(0) : 0;
      if (isLowSurrogate(low)) inner.remove_prefix(kUnitEscapeBytes);
      out = writeUtf8(isLowSurrogate(low) ? joinSurrogates(*unit, low) : *unit, out);
    } else {
      char letter = inner.size() > 1 ? inner[1] : 0;
      size_t index = kEscapes.find(letter);
      if (index == Chars::npos && letter != '\'') badValue("has an unknown escape");
      *out++ = letter == '\'' ? letter : kEscaped[index];
      inner.remove_prefix(2);
    }
  }
  return {reinterpret_cast<char*>(start), reinterpret_cast<char*>(out)};
}

const char* JsonSkipper::restOfEscapedString(const char* at) {
  for (; *at != '"'; at += plainStringBytes(at)) {
    if (*at != '\\') throw BadJson{at, endsLine(*at) ? "a closing quote" : "an escape in place of a control character"};
    if (kEscapes.find(at[1]) == Chars::npos && !escapedUnit({at, kUnitEscapeBytes}))
      throw BadJson{at, "a known escape"};
    at += 2;
  }
  return at + 1;
}

const char* JsonSkipper::other(const char* at, int depth) const {
  if (*at != '[' && *at != '{') {
    // The last three are not JSON, but Python and DuckDB write them.
    for (Chars word : {"null", "true", "false", "NaN", "Infinity", "-Infinity"}) {
      if (Chars(at, word.size()) == word) return at + word.size();
    }
    throw BadJson{at, "a value"};
  }
  if (depth >= kDeepestJson) throw BadJson{at, nullptr};
  bool isObject = *at == '{';
  char closing = isObject ? '}' : ']';
  at = space(at + 1);
  if (*at == closing) return at + 1;
  for (;;) {
    at = space(value(isObject ? colon(key(at)) : at, depth + 1));
    if (*at == closing) return at + 1;
    at = space(expect(at, ',', isObject ? "a comma or }" : "a comma or ]"));
  }
}

}  // namespace fuseq::text
