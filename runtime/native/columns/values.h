#pragma once

#include "columns/strings.h"

// The block form of values of any type, from a column that is no dictionary and has no children.

namespace fuseq {

// For a type that is not stored as a string.
void decodeFixed(const Column& column, const ColumnType& type, int64_t start, int64_t count, void* out);

// The same where they lie, if they are in block form already. They are checked all the same.
const void* fixedInPlace(const Column& column, const ColumnType& type, int64_t start, int64_t count);

// For the other types, as `decodeStrings`. The layouts `binary` and `texts` hold values that are packed already.
void decodeTexts(const StringRows& rows, const ColumnType& type, Arena& spill, Text* out);

}  // namespace fuseq
