#include "writers/slices.h"

#include <numeric>

#include "columns/bits.h"
#include "columns/builder.h"

namespace fuseq {
namespace {

// Brings a slice to the form of a block, however long it is, and appends some of its rows.
class SliceCopier {
 public:
  SliceCopier(Budget& budget, const std::vector<ColumnType>& types)
      : budget_(budget), types_(types), builder_(budget, types), buffers_(2 * types.size()) {}

  void append(const Slice& slice, const std::vector<size_t>& columns, const int32_t* order, int64_t expectedRows) {
    std::vector<const void*> arrays;
    for (size_t i = 0; i < types_.size(); i++) {
      const Column& column = slice.batch->columns[columns[i]];
      arrays.push_back(values(slice, column, types_[i], buffers_[2 * i]));
      arrays.push_back(types_[i].nullable ? unpacked(slice, column.validity, buffers_[2 * i + 1]) : nullptr);
    }
    builder_.append({order, slice.rows}, arrays.data(), expectedRows);
  }
  BatchPtr finish() { return builder_.finish().at(0); }

 private:
  const void* values(const Slice& slice, const Column& column, const ColumnType& type, Buffer& buffer) {
    if (type.kind == Kind::bool_) return unpacked(slice, column.values, buffer);
    if (type.kind != Kind::string) return column.values.data() + slice.start * type.width();
    Text* texts = buffer.reserve<Text>(budget_, slice.rows * sizeof(Text));
    pointAtStrings(column, slice, texts);
    return texts;
  }

  const uint8_t* unpacked(const Slice& slice, Bytes bits, Buffer& buffer) {
    uint8_t* bytes = buffer.reserve(budget_, slice.rows);
    unpackFlags(bits, slice, bytes);
    return bytes;
  }

  Budget& budget_;
  const std::vector<ColumnType>& types_;
  BatchBuilder builder_;
  std::vector<Buffer> buffers_;
};

}  // namespace

void unpackFlags(Bytes bits, const Slice& slice, uint8_t* bytes) {
  if (bits.empty()) {
    memset(bytes, 1, slice.rows);
  } else {
    unpackBits(bits.data(), slice.start, slice.rows, bytes);
  }
}

void pointAtStrings(const Column& column, const Slice& slice, Text* __restrict texts) {
  for (int64_t i = 0; i < slice.rows; i++) {
    Bytes bytes = stringAt(column, slice.start + i);
    texts[i] = {bytes.data(), bytes.size()};
  }
}

int64_t sizeOf(const Slice& slice, const std::vector<ColumnType>& types) {
  int64_t bytes = 0;
  for (size_t i = 0; i < types.size(); i++) {
    if (types[i].kind == Kind::string) {
      const int32_t* offsets = slice.batch->columns[i].valuesAt<int32_t>(slice.start);
      bytes += offsets[slice.rows] - offsets[0] + slice.rows * sizeof *offsets;
    } else {
      bytes += slice.rows * types[i].width();
    }
  }
  return bytes;
}

BatchPtr concatenate(Budget& budget, const std::vector<ColumnType>& types, std::span<const Slice> slices) {
  std::vector<size_t> columns(types.size());
  std::iota(columns.begin(), columns.end(), 0);
  int64_t rows = 0;
  for (const Slice& slice : slices) rows += slice.rows;
  SliceCopier copier(budget, types);
  for (const Slice& slice : slices) copier.append(slice, columns, nullptr, rows);
  return copier.finish();
}

BatchPtr reorder(Budget& budget, const std::vector<ColumnType>& types, const BatchPtr& batch,
                 const std::vector<size_t>& columns, const int32_t* order) {
  SliceCopier copier(budget, types);
  copier.append({batch, 0, batch->rows}, columns, order, batch->rows);
  return copier.finish();
}

}  // namespace fuseq
