#pragma once

#include "columns/column.h"

// Writes and walks the bytes of lists, arrays, structs and wide decimals: see packing.ts in the contract.

namespace fuseq {

inline constexpr int64_t kVaries = -1;
inline constexpr uint64_t kLargestPacked = INT32_MAX;
inline constexpr size_t kWideDecimalBytes = 16;

inline bool means(const ColumnType& type, Meaning meaning) { return type.logical && type.logical->meaning == meaning; }
inline bool isNested(const ColumnType& type) { return type.logical && !type.logical->parts.empty(); }
inline bool isWideDecimal(const ColumnType& type) { return type.kind == Kind::string && means(type, Meaning::decimal); }

inline void packWideDecimal(__int128 value, uint8_t* out) {
  uint64_t halves[] = {__builtin_bswap64(value >> 64) ^ 0x80, __builtin_bswap64(value)};
  memcpy(out, halves, sizeof halves);
}

inline __int128 unpackWideDecimal(const uint8_t* bytes) {
  __uint128_t high = __builtin_bswap64(loadUnaligned<uint64_t>(bytes) ^ 0x80);
  return high << 64 | __builtin_bswap64(loadUnaligned<uint64_t>(bytes + 8));
}

// An element or a field, without its byte for null. A number is its bytes in block form.
struct Part {
  Text value = kEmptyText;
  bool isValid = false;
};

// Where the parts of a type's values lie. Make it once, and use it for many values.
class Shape {
 public:
  explicit Shape(const ColumnType& type);

  ColumnType type;
  // That of every value, or kVaries.
  int64_t size = kVaries;
  // The one shape of the elements, or those of the fields.
  std::vector<Shape> parts;

  bool isStruct() const { return isStruct_; }
  // The size of an element or field of this type, with its byte for null, or kVaries.
  int64_t slotSize() const { return size == kVaries ? kVaries : size + type.nullable; }
  const Shape& shapeOf(int64_t index) const { return parts[isStruct_ ? index : 0]; }

  // How many elements or fields a packed value has. The value must not be null.
  int64_t count(Text packed) const {
    if (isStruct_) return parts.size();
    if (parts[0].size != kVaries) return packed.length / parts[0].slotSize();
    return packed.length == 0 ? 0 : (packed.length - endsStart(packed)) / sizeof(End);
  }

  // One of them.
  Part at(Text packed, int64_t index) const {
    const Shape& part = shapeOf(index);
    uint64_t begin, end;
    if (part.size != kVaries) {
      begin = isStruct_ ? part.place_ : index * part.slotSize();
      end = begin + part.slotSize();
    } else {
      int64_t rank = isStruct_ ? part.place_ : index;
      const uint8_t* ends = packed.bytes + endsStart(packed);
      begin = rank == 0 ? fixedBytes_ : loadUnaligned<End>(ends + (rank - 1) * sizeof(End));
      end = loadUnaligned<End>(ends + rank * sizeof(End));
    }
    bool isValid = !part.type.nullable || packed.bytes[begin++];
    return {{packed.bytes + begin, end - begin}, isValid};
  }

  // The bytes that `pack` writes. `partAt(index)` gives a Part: for a struct, each field in its declared order.
  template <typename PartAt>
  uint64_t packedSize(int64_t count, PartAt partAt) const {
    if (!isStruct_ && parts[0].size != kVaries) return count * parts[0].slotSize();
    uint64_t bytes = fixedBytes_;
    for (int64_t i = 0; i < count; i++) {
      if (shapeOf(i).size != kVaries) continue;
      Part part = partAt(i);
      bytes += shapeOf(i).type.nullable + (part.isValid ? part.value.length : 0) + sizeof(End);
    }
    return bytes;
  }

  // `bytes` is what `packedSize` gave, and at most kLargestPacked. Only a nullable part may be null.
  template <typename PartAt>
  void pack(int64_t count, PartAt partAt, uint8_t* out, uint64_t bytes) const {
    uint8_t* next = out + fixedBytes_;
    uint8_t* ends = out + bytes - sizeof(End) * (isStruct_ ? varyingFields_ : parts[0].size == kVaries ? count : 0);
    for (int64_t i = 0; i < count; i++) {
      const Shape& part = shapeOf(i);
      if (part.size != kVaries) {
        part.put(partAt(i), out + (isStruct_ ? part.place_ : i * part.slotSize()));
      } else {
        next = part.put(partAt(i), next);
        End end = next - out;
        memcpy(std::exchange(ends, ends + sizeof end), &end, sizeof end);
      }
    }
  }

  // Both steps at once. A value of 2 GiB or more is a failure of input in `row`.
  Text pack(std::span<const Part> given, Arena& arena, int64_t row) const;

 private:
  using End = uint32_t;

  static uint64_t endsStart(Text packed) { return loadUnaligned<End>(packed.bytes + packed.length - sizeof(End)); }

  uint8_t* put(Part part, uint8_t* out) const {
    if (type.nullable) *out++ = part.isValid;
    size_t bytes = size != kVaries ? size : part.isValid ? part.value.length : 0;
    if (!part.isValid) {
      memset(out, 0, bytes);
    } else if (size == 8) {
      memcpy(out, part.value.bytes, 8);
    } else if (size == 4) {
      memcpy(out, part.value.bytes, 4);
    } else {
      memcpy(out, part.value.bytes, bytes);
    }
    return out + bytes;
  }

  bool isStruct_;
  // Of a struct.
  int64_t fixedBytes_ = 0;
  int64_t varyingFields_ = 0;
  // Of a field: its offset if its size is fixed, and else its rank among the others.
  int64_t place_ = 0;
};

[[noreturn]] void packedTooLarge(int64_t row);

}  // namespace fuseq
