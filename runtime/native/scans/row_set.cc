#include "scans/row_set.h"

#include <array>
#include <bit>

#include "columns/bits.h"
#include "simd.h"

namespace fuseq {
namespace {

// For each byte, the positions of its set bits.
alignas(64) constexpr auto kPositions = [] {
  std::array<std::array<int32_t, 8>, 256> all{};
  for (int byte = 0; byte < 256; byte++) {
    for (int bit = 0, count = 0; bit < 8; bit++) {
      if (byte >> bit & 1) all[byte][count++] = bit;
    }
  }
  return all;
}();

FUSEQ_VECTORIZED void listBits(const uint8_t* __restrict bytes, int32_t* __restrict out) {
  using Rows = int32_t __attribute__((vector_size(32)));
  Rows first = {};
#pragma GCC unroll 8
  for (int64_t i = 0; i < BLOCK_ROWS / 8; i++, first += 8) {
    Rows rows;
    memcpy(&rows, &kPositions[bytes[i]], sizeof rows);
    rows += first;
    memcpy(out, &rows, sizeof rows);
    out += std::popcount<uint32_t>(bytes[i]);
  }
}

FUSEQ_VECTORIZED int64_t intersect(uint64_t* __restrict bits, const uint64_t* __restrict others) {
  int64_t count = 0;
  for (int64_t word = 0; word < kBlockWords; word++) count += std::popcount(bits[word] &= others[word]);
  return count;
}

}  // namespace

void RowSet::fill(int64_t rows) {
  size = count = rows;
  isListed = false;
  memset(bits, 0xff, sizeof bits);
  for (int64_t word = rows / 64; word < kBlockWords; word++)
    bits[word] = word == rows / 64 ? (uint64_t{1} << rows % 64) - 1 : 0;
}

void RowSet::keep(const uint64_t* passing) { count = intersect(bits, passing); }

void RowSet::list() {
  if (!std::exchange(isListed, true)) listBits(reinterpret_cast<const uint8_t*>(bits), rows);
}

void RowSet::spread(uint8_t* live) {
  if (isListed) {
    memset(live, 0, size + MAX_LANES);
    selection().forEach([=](int64_t row, int64_t) { live[row] = 1; });
    return;
  }
  if (count == size) {
    memset(live, 1, size);
  } else {
    unpackBits(reinterpret_cast<const uint8_t*>(bits), 0, size, live);
  }
  memset(live + size, 0, MAX_LANES);
  list();
}

}  // namespace fuseq
