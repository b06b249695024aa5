#include "values/packing.h"

#include <algorithm>

namespace fuseq {

Shape::Shape(const ColumnType& type) : type(type), isStruct_(means(type, Meaning::struct_)) {
  if (type.kind != Kind::string) size = type.width();
  if (isWideDecimal(type)) size = kWideDecimalBytes;
  if (!isNested(type)) return;
  for (const ColumnType& part : type.logical->parts) parts.emplace_back(part);
  if (isStruct_) {
    for (Shape& field : parts) {
      field.place_ =
          field.size == kVaries ? varyingFields_++ : std::exchange(fixedBytes_, fixedBytes_ + field.slotSize());
    }
    if (varyingFields_ == 0) size = fixedBytes_;
  } else if (means(type, Meaning::array) && parts[0].size != kVaries) {
    size = std::min<__int128>(__int128{parts[0].slotSize()} * type.logical->length, kLargestPacked + 1);
  }
  // No value can be this large, and products of sizes must not overflow.
  size = std::min<int64_t>(size, kLargestPacked + 1);
}

Text Shape::pack(std::span<const Part> given, Arena& arena, int64_t row) const {
  auto partAt = [given](int64_t index) { return given[index]; };
  uint64_t bytes = packedSize(given.size(), partAt);
  if (bytes > kLargestPacked) packedTooLarge(row);
  uint8_t* out = arena.allocate(bytes);
  pack(given.size(), partAt, out, bytes);
  return {out, bytes};
}

void packedTooLarge(int64_t row) { badInput(row, "it takes 2 GiB or more, which is the limit for one value"); }

}  // namespace fuseq
