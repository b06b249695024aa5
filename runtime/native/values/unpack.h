#pragma once

#include "columns/column.h"

namespace fuseq {

// Whether a type's Arrow form differs from the one that stages give out: decimals, lists, arrays and structs.
bool needsUnpacking(const ColumnType& type);

// The first `rows` of such a column of a stage's output, as Arrow has them. A decimal is `i128`, a list `list`, an
// array `fixedList`, and a string or binary value `binary`. Under a null array or struct lie zeros, or nulls where they
// are declared. The buffers of the column, and then those of each child in turn, are added to `owned`.
Column unpackColumn(Budget& budget, const Column& column, const ColumnType& type, int64_t rows,
                    std::vector<OwnedColumn>& owned);

// Unpacks the columns of a stage's output that need it, in place. The buffers of their children follow those of the
// columns in `batch.owned`.
void unpackBatch(Budget& budget, Batch& batch, const std::vector<ColumnType>& types);

}  // namespace fuseq
