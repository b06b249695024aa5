#pragma once

#include <optional>
#include <string_view>

#include "columns/column.h"
#include "values/zone.h"

// See TextSpec in the runtime's TypeScript, which explains each field.
namespace fuseq::text {

using Chars = std::string_view;

inline constexpr size_t kLongestRecord = 64 << 20;
inline constexpr int kDeepestJson = 256;
// This many bytes before and after a window's text can be read.
inline constexpr size_t kMargin = 64;
inline constexpr int kNoCharacter = -1;

enum class Syntax { csv, ndjson, json };
enum class EmptyRows { skip, keepDelimited, keep };
enum class DecimalMark { point, comma, likelyPoint, unknown };
enum class DateOrder { unknown, dmy, mdy, ymd };
enum class Encoding { utf8, codePage, either };

// How bytes make records and fields.
struct Dialect {
  uint8_t delimiter = ' ';
  int quote = kNoCharacter;
  int escape = kNoCharacter;
  EmptyRows emptyRows = EmptyRows::skip;
};

// How text makes values.
struct Spelling {
  DecimalMark decimal = DecimalMark::point;
  DateOrder dateOrder = DateOrder::unknown;
  bool hasShortYears = false;
  Encoding encoding = Encoding::utf8;
  // The characters of bytes 128 to 255, or 0 for none.
  std::vector<uint16_t> codePage{};
  bool trims = false;
  bool hasEscapedBinary = false;
  std::optional<std::vector<std::string>> nullValues{};
  std::vector<std::string> quotedNulls{};
  Disambiguation ambiguousTime = Disambiguation::reject;
  std::vector<Zone> zones{};
};

struct TextSpec {
  struct Key {
    std::string name;
    size_t slot;
  };

  Syntax syntax;
  Dialect dialect;
  Spelling spelling;
  std::vector<size_t> fields;
  size_t fewestFields;
  size_t headerFields;
  size_t mostFields;
  std::vector<Key> keys;
};

using TextSpecPtr = std::shared_ptr<const TextSpec>;

inline bool isDigit(char c) { return static_cast<uint8_t>(c - '0') < 10; }
inline bool isLetter(char c) { return static_cast<uint8_t>((c | 0x20) - 'a') < 26; }
inline bool isBlank(char c) { return c == ' ' || c == '\t'; }
inline bool endsLine(char c) { return c == '\n' || c == '\r'; }

inline Bytes bytesOf(Chars text) { return {reinterpret_cast<const uint8_t*>(text.data()), text.size()}; }

}  // namespace fuseq::text
