#pragma once

#include <algorithm>

#include "abi_regex.h"

namespace fuseq::regex {

// What fq_regexWiden wrote: the position of each character and of the end, and then the characters.
struct Widened {
  Widened(const uint8_t* bytes, int64_t size)
      : count((size - WIDENED_SPARE_BYTES) / 8),
        positions(reinterpret_cast<uint32_t*>((reinterpret_cast<uintptr_t>(bytes) + 3) & ~uintptr_t{3})),
        characters(positions + count + 1) {}

  int64_t indexAt(int64_t position) const {
    return position == 0 ? 0 : std::lower_bound(positions, positions + count, position) - positions;
  }

  const int64_t count;
  uint32_t* const positions;
  uint32_t* const characters;
};

}  // namespace fuseq::regex
