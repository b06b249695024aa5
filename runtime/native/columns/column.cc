#include "columns/column.h"

#include <string>

#include "columns/nested.h"
#include "failure.h"

namespace fuseq {
namespace {

void requireBytes(const char* what, Bytes buffer, size_t needed, int64_t rows) {
  if (buffer.size() >= needed) return;
  badInput(-1, std::string("the ") + what + " buffer has " + std::to_string(buffer.size()) + " bytes, but " +
                   std::to_string(rows) + " rows need " + std::to_string(needed));
}

// Nothing else bounds the length of a child that has no bytes.
void checkElements(const Column& elements) {
  bool isSized = elements.layout == Layout::fixedBinary || elements.layout == Layout::fixedList;
  if ((elements.layout == Layout::null_ || (isSized && elements.size == 0)) && elements.length > kMostWithoutBytes)
    badInput(-1, "its lists have more than 2^24 elements of a type that takes no bytes, such as Null, in one batch");
  if (elements.layout != Layout::struct_) return;
  for (const Column& field : elements.children) checkElements(field);
}

void checkChildren(const Column& column, int64_t rows) {
  if (column.layout == Layout::struct_) {
    for (const Column& field : column.children) field.checkSizes(rows);
    return;
  }
  if (column.children.size() != 1) badInput(-1, "its lists have no elements");
  const Column& elements = column.children[0];
  elements.checkSizes(elements.length);
  checkElements(elements);
  if (column.layout == Layout::fixedList && column.size > 0 && elements.length / column.size < rows) {
    badInput(-1, "it has " + std::to_string(elements.length) + " elements, too few for " + std::to_string(rows) +
                     " lists of " + std::to_string(column.size));
  }
}

}  // namespace

size_t elementBytes(Layout layout) {
  switch (layout) {
    case Layout::i16:
    case Layout::u16:
    case Layout::f16: return 2;
    case Layout::i32:
    case Layout::u32:
    case Layout::f32:
    case Layout::utf8:
    case Layout::binary:
    case Layout::list: return 4;
    case Layout::i64:
    case Layout::u64:
    case Layout::f64:
    case Layout::dateMillis:
    case Layout::largeUtf8:
    case Layout::largeBinary:
    case Layout::largeList: return 8;
    case Layout::i128:
    case Layout::texts:
    case Layout::utf8View:
    case Layout::binaryView: return 16;
    case Layout::i256: return 32;
    default: return 1;
  }
}

void Column::checkSizes(int64_t rows) const {
  constexpr int64_t kMostRows = int64_t{1} << 48;
  if (rows < 0 || rows > kMostRows || bitOffset < 0 || bitOffset > kMostRows || size < 0 || size > INT32_MAX)
    badInput(-1, "its length or offset is out of range");
  if (length < rows)
    badInput(-1, "it has " + std::to_string(length) + " rows, but its batch has " + std::to_string(rows));
  if (rows == 0 || layout == Layout::null_ || layout == Layout::zeros) return;

  size_t bitmapBytes = (bitOffset + rows + 7) / 8;
  if (validity.data()) requireBytes("validity", validity, bitmapBytes, rows);
  if (layout == Layout::bits) return requireBytes("value", values, bitmapBytes, rows);
  if (hasChildren(layout)) checkChildren(*this, rows);
  if (layout == Layout::struct_ || layout == Layout::fixedList) return;
  if (layout == Layout::fixedBinary)
    return requireBytes("value", values, std::min<__int128>(__int128{rows} * size, INT64_MAX), rows);
  bool isOffsets = hasOffsets(layout);
  requireBytes(isOffsets ? "offset" : "value", values, (rows + isOffsets) * elementBytes(layout), rows);
  if (isOffsets && !hasChildren(layout) && data.size() != 1) badInput(-1, "it has no buffer of string bytes");
  if (elementBytes(layout) <= 8 && reinterpret_cast<uintptr_t>(values.data()) % elementBytes(layout) != 0) {
    badInput(-1, "its value buffer is not aligned");
  }
}

Layout naturalLayout(Kind kind) {
  switch (kind) {
    case Kind::bool_: return Layout::bits;
    case Kind::i8: return Layout::i8;
    case Kind::i16: return Layout::i16;
    case Kind::i32:
    case Kind::date: return Layout::i32;
    case Kind::i64:
    case Kind::int_: return Layout::i64;
    case Kind::u8: return Layout::u8;
    case Kind::u16: return Layout::u16;
    case Kind::u32: return Layout::u32;
    case Kind::u64: return Layout::u64;
    case Kind::f32: return Layout::f32;
    case Kind::f64: return Layout::f64;
    case Kind::string: return Layout::utf8;
  }
  return Layout::null_;
}

}  // namespace fuseq
