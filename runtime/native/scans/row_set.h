#pragma once

#include "columns/column.h"

namespace fuseq {

inline constexpr int64_t kBlockWords = BLOCK_ROWS / 64;

// The rows of a block that have passed so far: a bit for each while they are many, and then a list.
struct RowSet {
  // Starts with all of this many rows.
  void fill(int64_t rows);
  void keep(const uint64_t* passing);
  // Makes the list, after which the bits are stale.
  void list();
  // Makes the list, and writes a byte for each row and a vector's worth after them.
  void spread(uint8_t* live);

  Selection selection() const { return {isListed ? rows : nullptr, isListed ? count : size}; }

  // Vector stores run a little past the end.
  alignas(64) int32_t rows[BLOCK_ROWS + MAX_LANES];
  uint64_t bits[kBlockWords];
  int64_t size, count;
  bool isListed;
};

}  // namespace fuseq
