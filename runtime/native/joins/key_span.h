#pragma once

#include <algorithm>
#include <cstdint>

#include "hash.h"

namespace fuseq {

// The least and the greatest of some key words, taken as signed.
struct KeySpan {
  int64_t least = INT64_MAX;
  int64_t greatest = INT64_MIN;

  void add(uint64_t word) {
    least = std::min<int64_t>(least, word);
    greatest = std::max<int64_t>(greatest, word);
  }
  void add(const KeySpan& other) {
    least = std::min(least, other.least);
    greatest = std::max(greatest, other.greatest);
  }
  bool isEmpty() const { return least > greatest; }
  // One less than the number of words that it covers.
  uint64_t extent() const { return isEmpty() ? 0 : static_cast<uint64_t>(greatest) - least; }
};

}  // namespace fuseq
