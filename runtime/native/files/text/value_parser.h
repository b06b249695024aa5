#pragma once

#include "files/text/spec.h"
#include "values/packing.h"

namespace fuseq::text {

// The text of one value, in UTF-8 and without its quotes and escapes.
struct Token {
  enum class Form {
    null,
    // A CSV field without quotes.
    bare,
    quoted,
    // Part of JSON, but not a string.
    literal,
  };

  Form form;
  Chars text{};
};

// Makes a value of any type from its text. What it gives points into that text or into the arena.
class ValueParser {
 public:
  ValueParser(const Spelling& spelling, Arena& arena) : spelling_(spelling), arena_(arena) {}

  // It may give a null whatever the type, and throws a BadValue for text that does not fit.
  Part parse(const Shape& shape, Token token);
  // The token of a JSON value, or of a part of a nested value as DuckDB and Python print it.
  Token tokenOf(Chars json);

 private:
  bool isNull(const ColumnType& type, Token token) const;
  Text parseSimple(const ColumnType& type, Chars text, DecimalMark mark);
  Text parseNested(const Shape& shape, Chars text);
  Part parsePart(const Shape& shape, Token token);
  template <typename T>
  Text keep(T value, size_t bytes = sizeof(T)) {
    return {arena_.copy(reinterpret_cast<const uint8_t*>(&value), bytes), bytes};
  }

  const Spelling& spelling_;
  Arena& arena_;
};

}  // namespace fuseq::text
