#pragma once

#include <bit>

#include "columns/column.h"
#include "hash.h"

namespace fuseq {

// Finds accidents, at the speed of memory. It is no defence against one who wants two blobs to be equal in it. Every
// step can be undone, so a change within one word always shows.
inline uint64_t checksumOf(Bytes bytes, uint64_t earlier) {
  constexpr size_t kLanes = 8, kStripe = kLanes * sizeof(uint64_t);
  uint64_t lanes[kLanes];
  for (size_t lane = 0; lane < kLanes; lane++) lanes[lane] = (lane + 1) * kGoldenRatio;
  auto addStripe = [&](const uint8_t* stripe) {
#pragma GCC unroll 8
    for (size_t lane = 0; lane < kLanes; lane++)
      lanes[lane] = std::rotl(stir(lanes[lane] ^ loadUnaligned<uint64_t>(stripe + lane * sizeof(uint64_t))), 29);
  };
  size_t whole = bytes.size() / kStripe * kStripe;
  for (size_t at = 0; at < whole; at += kStripe) addStripe(bytes.data() + at);
  uint8_t rest[kStripe] = {};
  memcpy(rest, bytes.data() + whole, bytes.size() - whole);
  addStripe(rest);
  uint64_t sum = hashWord(earlier) + bytes.size();
  for (uint64_t lane : lanes) sum = hashWord(sum ^ lane);
  return sum ^ sum >> 32;
}

}  // namespace fuseq
