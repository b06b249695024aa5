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

  // Writes the rows of `among` whose value may be a key, and gives their number. `out` may be `among`'s own list.
  int64_t select(Kind kind, const void* values, Selection among, int32_t* out) const;

 private:
  template <typename T>
  int64_t selectAs(const T* values, Selection among, int32_t* out) const;

  uint64_t least_;
  uint64_t extent_;
  // Zero for a bitmap.
  int bloomShift_ = 0;
  Buffer bits_;
};

}  // namespace fuseq
