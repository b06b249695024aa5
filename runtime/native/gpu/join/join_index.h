#pragma once

#include "gpu/join/built_side.h"

namespace fuseq::gpu {

// Finds the built rows that have a key: see codegen-gpu/join/index-table.ts.
class JoinIndex {
 public:
  // Slots are numbered in 32 bits.
  static constexpr int64_t kMostRows = INT32_MAX - 1;
  static uint64_t slotsFor(int64_t rows) { return 2 * rows + 1; }

  // It waits for the lane. Unless it `listsRepeats`, one row stands for all that have its key.
  JoinIndex(Lane& lane, const BuiltSide& rows, size_t builtSide, bool listsRepeats);

  // Whether a key may find several rows.
  bool hasLists() const { return list_.address() != 0; }
  // The arguments that kernels know as INDEX_WORDS.
  Words words(DeviceAddress probedTable) const;

 private:
  void listRows(Lane& lane, DeviceAddress counter);

  const BuiltSide& rows_;
  const size_t builtSide_;
  const uint64_t slotCount_;
  const uint64_t seed_;
  OverflowBuffer slots_, leaders_, runs_, list_;
};

}  // namespace fuseq::gpu
