#pragma once

#include "values/packing.h"

namespace fuseq {

// Consecutive rows of a block that come from one parent, and the index of the first among its copies.
struct RowRun {
  int32_t parent;
  int32_t rows;
  int64_t first;
};

// The elements of a column of packed lists, a block at a time. Strings stay where they are in their lists.
class Elements {
 public:
  // If `type` is nullable, an element that a list lacks is null. Otherwise no list may lack one.
  Elements(const ColumnType& list, const ColumnType& type) : shape_(list), type_(type) {}

  void load(const Text* lists, std::span<const RowRun> runs);
  const void* values() const { return values_; }
  const uint8_t* validity() const { return validity_; }

 private:
  template <typename T>
  void loadAny(const Text* lists, std::span<const RowRun> runs);
  void loadStrings(const Text* lists, std::span<const RowRun> runs);
  void loadNumbers(const Text* lists, std::span<const RowRun> runs);

  const Shape shape_;
  const ColumnType type_;
  // A short run is copied with the padding after it.
  alignas(64) uint8_t values_[BLOCK_ROWS * sizeof(Text) + STRING_PADDING] = {};
  alignas(64) uint8_t validity_[BLOCK_ROWS] = {};
};

}  // namespace fuseq
