#include "columns/bits.h"

#include "columns/column.h"

namespace fuseq {

constexpr uint64_t kEachByte = 0x0101010101010101;

void unpackBits(const uint8_t* bits, int64_t firstBit, int64_t count, uint8_t* bytes) {
  auto bitAt = [&](int64_t i) { return bits[(firstBit + i) >> 3] >> ((firstBit + i) & 7) & 1; };
  int64_t i = 0;
  for (; i < count && (firstBit + i) % 8 != 0; i++) bytes[i] = bitAt(i);
  for (; i + 8 <= count; i += 8) {
    // Byte j keeps bit j, and the addition carries it to that byte's top.
    uint64_t spread = bits[(firstBit + i) >> 3] * kEachByte & 0x8040201008040201;
    uint64_t word = (spread + 0x7f * kEachByte) >> 7 & kEachByte;
    memcpy(bytes + i, &word, 8);
  }
  for (; i < count; i++) bytes[i] = bitAt(i);
}

void packBits(const uint8_t* bytes, int64_t count, uint8_t* bits) {
  // The multiplication moves the low bit of byte j to bit 56 + j.
  auto gather = [](uint64_t word) { return static_cast<uint8_t>((word & kEachByte) * 0x0102040810204080 >> 56); };
  for (int64_t i = 0; i < count / 8; i++) bits[i] = gather(loadUnaligned<uint64_t>(bytes + 8 * i));
  if (count % 8 == 0) return;
  uint64_t last = 0;
  memcpy(&last, bytes + count / 8 * 8, count % 8);
  bits[count / 8] = gather(last);
}

}  // namespace fuseq
