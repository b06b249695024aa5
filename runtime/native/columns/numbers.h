#pragma once

#include "columns/column.h"

namespace fuseq {

// Converts `count` values from row `start` on to the block form of `kind`, which is no string.
void decodeNumbers(const Column& column, Kind kind, int64_t start, int64_t count, void* out);

// The values where they lie, if they are in block form already. They are checked all the same.
const void* numbersInPlace(const Column& column, Kind kind, int64_t start, int64_t count);

// Dictionary codes, checked against the dictionary's size. A null becomes the code `size`.
void decodeCodes(const Column& column, int64_t start, int64_t count, uint32_t size, uint32_t* out);

// Widens numbers in block form to key words: integers keep their value, and floats have one zero and one NaN.
void numbersToWords(Kind kind, const void* values, int64_t count, uint64_t* out);

void decodeValidity(const Column& column, int64_t start, int64_t count, uint8_t* out);

}  // namespace fuseq
