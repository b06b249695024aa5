#pragma once

#include "columns/column.h"
#include "joins/key_span.h"

namespace fuseq {

// The integer keys of one side of a join: their range, and within it a bitmap, or a Bloom filter if
// that would be too sparse. It may let other values pass, but never stops one of the keys.
class KeyFilter {
 public:
  // It takes at most about `mostBytes`, and lets more pass if that is little.
  KeyFilter(Budget& budget, KeySpan span, int64_t keys, size_t mostBytes);

  // Several threads may add at once.
  void add(uint64_t word);

  bool mayHaveKeyIn(KeySpan span) const;
  bool isBloom() const { return bloomShift_ != 0; }

  // Sets a bit for each of a block's values that may be a key, and any bits after them.
  void test(Kind kind, const void* values, int64_t count, uint8_t* bits) const;
  // The same for a list of at least one row. It writes those that pass, perhaps over the list, and gives their number.
  int64_t select(Kind kind, const void* values, Selection among, int32_t* out) const;

 private:
  template <typename Use>
  auto withForm(Kind kind, const void* values, int64_t count, Use use) const;

  uint64_t least_;
  uint64_t extent_;
  // Zero for a bitmap.
  int bloomShift_ = 0;
  Buffer words_;
};

}  // namespace fuseq
