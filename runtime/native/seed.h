#pragma once

#include <atomic>
#include <cstdint>
#include <random>

#include "hash.h"

namespace fuseq {

// Each hash table has its own. Groups come out in the order of their hashes, and were the next table
// to hash them alike, they would all crowd one end of it as it grows.
inline uint64_t freshSeed() {
  static std::atomic<uint64_t> next{std::random_device()()};
  return next.fetch_add(1, std::memory_order_relaxed) * kGoldenRatio;
}

}  // namespace fuseq
