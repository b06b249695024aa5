#include "columns/values.h"

#include "columns/numbers.h"
#include "columns/scaled.h"
#include "columns/utf8.h"
#include "values/packing.h"

namespace fuseq {
namespace {

void decodeWideDecimals(const StringRows& rows, const ColumnType& type, Arena& spill, Text* out) {
  uint8_t* bytes = spill.allocate(rows.wanted.count * kWideDecimalBytes);
  rows.wanted.forEach([&](int64_t i, int64_t rank) {
    int64_t row = rows.start + i;
    uint8_t* place = bytes + rank * kWideDecimalBytes;
    packWideDecimal(rows.column.isValid(row) ? scaledValue(rows.column, type, row) : 0, place);
    out[i] = {place, kWideDecimalBytes};
  });
}

void decodeFixedBinary(const StringRows& rows, bool checksUtf8, Arena& spill, Text* out) {
  const Column& column = rows.column;
  uint64_t size = column.size;
  rows.wanted.forEach([&](int64_t i, int64_t) {
    int64_t row = rows.start + i;
    const uint8_t* bytes = column.values.data() + row * size;
    out[i] = {(row + 1) * size + STRING_PADDING <= column.values.size() ? bytes : spill.copy(bytes, size), size};
    if (checksUtf8 && column.isValid(row) && !isUtf8(out[i].bytes, size))
      badInput(row, "its string is not valid UTF-8");
  });
}

}  // namespace

void decodeFixed(const Column& column, const ColumnType& type, int64_t start, int64_t count, void* out) {
  if (isScaled(column, type)) return decodeScaled(column, type, start, count, out);
  decodeNumbers(column, type.kind, start, count, out);
}

const void* fixedInPlace(const Column& column, const ColumnType& type, int64_t start, int64_t count) {
  if (isScaled(column, type)) return scaledInPlace(column, type, start, count);
  return numbersInPlace(column, type.kind, start, count);
}

void decodeTexts(const StringRows& rows, const ColumnType& type, Arena& spill, Text* out) {
  Layout layout = rows.column.layout;
  if (layout != Layout::binary && layout != Layout::texts && layout != Layout::null_) {
    if (isWideDecimal(type)) return decodeWideDecimals(rows, type, spill, out);
    if (isNested(type)) badInput(-1, "its layout does not fit its declared type");
    if (layout == Layout::fixedBinary) return decodeFixedBinary(rows, !type.logical, spill, out);
  }
  decodeStrings(rows, spill, out);
}

}  // namespace fuseq
