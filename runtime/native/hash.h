#pragma once

#include <cstdint>

namespace fuseq {

// 2^64 divided by the golden ratio, made odd.
inline constexpr uint64_t kGoldenRatio = 0x9e3779b97f4a7c15;

// One round of mixing.
inline uint64_t stir(uint64_t word) { return (word ^ word >> 32) * kGoldenRatio; }

// Its high bits are the good ones.
inline uint64_t hashWord(uint64_t word) { return stir(stir(word)); }

}  // namespace fuseq
