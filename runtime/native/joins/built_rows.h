#pragma once

#include "columns/column.h"

namespace fuseq {

// The rows of a join's table, each in one piece, so that a match costs one or two cache misses
// whatever it reads. A short string lies in the row itself.
class BuiltRows {
 public:
  // Where a value lies in a row, and the byte that says whether it is there.
  struct Field {
    int64_t offset = -1;
    int64_t validity = -1;

    bool exists() const { return offset >= 0; }
  };

  Field addField(size_t width, bool nullable) {
    Field field = {static_cast<int64_t>(rowBytes_), nullable ? static_cast<int64_t>(rowBytes_ + width) : -1};
    rowBytes_ += width + nullable;
    return field;
  }

  // Row 0 has zeros and empty strings.
  void allocate(Budget& budget, int64_t rows) {
    memory_ = Buffer(budget, (rows + 1) * rowBytes_ + STRING_PADDING);
    memset(memory_.data(), 0, rowBytes_);
  }

  size_t rowBytes() const { return rowBytes_; }
  size_t bytes() const { return memory_.size(); }
  const uint8_t* rowAt(uint32_t row) const { return memory_.data() + row * rowBytes_; }

  template <typename T>
  void write(int64_t offset, int64_t firstRow, const T* values, int64_t count) const {
    uint8_t* target = memory_.data() + firstRow * rowBytes_ + offset;
    for (size_t stride = rowBytes_; count-- > 0; target += stride) store(target, *values++);
  }

  // `valid` is null if all are.
  void writeValidity(Field field, int64_t firstRow, const uint8_t* valid, int64_t count) const {
    for (int64_t i = 0; field.validity >= 0 && i < count; i++)
      memory_.data()[(firstRow + i) * rowBytes_ + field.validity] = !valid || valid[i];
  }

  static bool liesInside(const Text& text) { return text.length <= kLongestInside; }

  template <typename T>
  static T load(const uint8_t* place) {
    if constexpr (std::is_same_v<T, Text>) {
      if (place[kLongestInside] != kOutside) return {place, place[kLongestInside]};
      return {loadUnaligned<const uint8_t*>(place), loadUnaligned<uint32_t>(place + 8)};
    } else {
      return loadUnaligned<T>(place);
    }
  }

 private:
  // The last of a string's 16 bytes is its length, or says that the others are an address and a length.
  static constexpr size_t kLongestInside = 15;
  static constexpr uint8_t kOutside = 0xff;

  template <typename T>
  static void store(uint8_t* place, const T& value) {
    if constexpr (std::is_same_v<T, Text>) {
      bool isShort = liesInside(value);
      memcpy(place, isShort ? value.bytes : reinterpret_cast<const uint8_t*>(&value), sizeof value);
      place[kLongestInside] = isShort ? value.length : kOutside;
    } else {
      memcpy(place, &value, sizeof value);
    }
  }

  size_t rowBytes_ = 0;
  Buffer memory_;
};

}  // namespace fuseq
