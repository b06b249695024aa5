#pragma once

#include <bit>
#include <cmath>
#include <cstdint>

namespace fuseq {

// The double that a signed order word stands for: see `orderFloatBits` in the compiler.
inline double doubleOfWord(int64_t word) { return std::bit_cast<double>(word ^ (word >> 63 & INT64_MAX)); }

// Where a quantile lies among `count` values in order: `weight` of the way from the one at `rank` to the next.
struct QuantilePlace {
  QuantilePlace(int64_t count, double fraction)
      : rank(static_cast<int64_t>((count - 1) * fraction)), weight((count - 1) * fraction - rank) {}

  double between(double low, double high) const {
    if (weight == 0 || low == high) return low;
    // The difference of far-apart values would overflow.
    return std::isfinite(high - low) ? low + (high - low) * weight : low * (1 - weight) + high * weight;
  }

  int64_t rank;
  double weight;
};

}  // namespace fuseq
