#pragma once

#include "files/text/spec.h"

// These take trimmed text in any spelling that docs/text-files.md lists, and throw a BadValue for other text.
namespace fuseq::text {

double parseDouble(Chars text, DecimalMark mark);
float parseFloat(Chars text, DecimalMark mark);

struct IntegerRange {
  __int128 least;
  __int128 greatest;
};

// The stored values of an integer or decimal type.
IntegerRange rangeOf(const ColumnType& type);

// The stored value of an integer, a duration or a decimal. It is never rounded.
__int128 parseExact(Chars text, DecimalMark mark, const ColumnType& type);

constexpr __int128 powerOfTen(int exponent) {
  __int128 power = 1;
  while (exponent-- > 0) power *= 10;
  return power;
}

}  // namespace fuseq::text
