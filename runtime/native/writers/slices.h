#pragma once

#include <optional>

#include "columns/morsel.h"
#include "values/packing.h"

namespace fuseq {

// Some rows of a batch that a BatchBuilder made, so every column is in its natural layout and has been checked.
using Slice = Morsel;

struct Schema {
  std::vector<std::string> names;
  std::vector<ColumnType> types;
  // Arrow IPC has it in the schema's metadata, unless it is empty.
  std::string label{};
};

// A value as it would be packed, or null.
using Cell = std::optional<Bytes>;

inline Bytes stringAt(const Column& column, int64_t row) {
  const int32_t* offsets = column.valuesAt<int32_t>(row);
  return {column.data[0].data() + offsets[0], static_cast<size_t>(offsets[1] - offsets[0])};
}

inline Cell cellAt(const Column& column, const ColumnType& type, int64_t row) {
  static constexpr uint8_t kBooleans[STRING_PADDING + 2] = {0, 1};
  if (!column.isValid(row)) return std::nullopt;
  if (type.kind == Kind::string) return stringAt(column, row);
  if (type.kind == Kind::bool_) return Bytes(kBooleans + (column.values[row >> 3] >> (row & 7) & 1), 1);
  return column.values.subspan(row * type.width(), type.width());
}

// Calls `visit(index, cell)` on each element or field of a packed value.
template <typename Visit>
void forEachPart(const Shape& shape, Bytes value, Visit visit) {
  Text packed = {value.data(), value.size()};
  for (int64_t i = 0, count = shape.count(packed); i < count; i++) {
    Part part = shape.at(packed, i);
    visit(i, part.isValid ? Cell(Bytes(part.value.bytes, part.value.length)) : std::nullopt);
  }
}

// A byte for each of a slice's bits in a bitmap. One that is absent has all of them set.
void unpackFlags(Bytes bits, const Slice& slice, uint8_t* bytes);

void pointAtStrings(const Column& column, const Slice& slice, Text* texts);

// About the memory that the rows take.
int64_t sizeOf(const Slice& slice, const std::vector<ColumnType>& types);

// Copies rows into one batch. Their strings must fit its offsets.
BatchPtr concatenate(Budget& budget, const std::vector<ColumnType>& types, std::span<const Slice> slices);

// A batch of the listed columns of `batch`, which have these types, with its rows in another order.
BatchPtr reorder(Budget& budget, const std::vector<ColumnType>& types, const BatchPtr& batch,
                 const std::vector<size_t>& columns, const int32_t* order);

}  // namespace fuseq
