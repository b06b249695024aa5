#include "columns/lender.h"

#include <algorithm>

namespace fuseq {

Bytes Lender::bytesFrom(const void* values) const {
  if (!batch) return {};
  for (const Column& column : batch->columns) {
    uintptr_t offset = reinterpret_cast<uintptr_t>(values) - reinterpret_cast<uintptr_t>(column.values.data());
    if (offset < column.values.size()) return column.values.subspan(offset);
  }
  return {};
}

Lender::Home Lender::homeOf(const void* texts) const {
  size_t input = std::ranges::find(arrays, texts) - arrays.begin();
  if (!mayBeKept || input == arrays.size()) return {};
  if (input - firstInput >= batch->columns.size()) return {0, table ? UINTPTR_MAX : 0, true};
  const Column& column = batch->columns[input - firstInput];
  if (column.dictionary || column.layout == Layout::texts) return {0, UINTPTR_MAX};
  // What a reader has padded or packed lies outside.
  if (column.data.size() != 1) return {};
  return {reinterpret_cast<uintptr_t>(column.data[0].data()), column.data[0].size()};
}

}  // namespace fuseq
