#pragma once

#include "columns/column.h"

namespace fuseq {

// Whether a column's integers count units or decimal places, which must be converted and checked for the type.
bool isScaled(const Column& column, const ColumnType& type);

// The values of such a column where they lie, if they are in block form already and all in range.
const void* scaledInPlace(const Column& column, const ColumnType& type, int64_t start, int64_t count);

// Converts them to i64 or f64, as the type is stored.
void decodeScaled(const Column& column, const ColumnType& type, int64_t start, int64_t count, void* out);

// One value that is not null, in the type's unit or scale.
__int128 scaledValue(const Column& column, const ColumnType& type, int64_t row);

}  // namespace fuseq
