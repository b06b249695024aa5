#pragma once

#include <cstdint>

namespace fuseq {

// Turns bits into bytes of 0 or 1. It reads no byte past the last bit, and writes none past `count`.
void unpackBits(const uint8_t* bits, int64_t firstBit, int64_t count, uint8_t* bytes);

// The reverse, from bit 0 on. The rest of the last byte is cleared.
void packBits(const uint8_t* bytes, int64_t count, uint8_t* bits);

}  // namespace fuseq
