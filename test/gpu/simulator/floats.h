#pragma once
#include <bit>
#include <cmath>

#include "simulator/decoder.h"

namespace sim {

/** `.ftz` concerns only floats of 32 bits. */
inline float flushed(const Instruction& in, float value) {
  return in.flushes && std::fabs(value) < 0x1p-126f ? std::copysign(0.f, value) : value;
}

template <class F>
F toFloat(const Instruction& in, Word bits) {
  if constexpr (sizeof(F) == 8)
    return std::bit_cast<double>(bits);
  else
    return flushed(in, std::bit_cast<float>(uint32_t(bits)));
}

template <class F>
F saturated(const Instruction& in, F value) {
  return !in.saturates ? value : value > 1 ? 1 : value > 0 ? value : 0;
}

inline Word toBits(const Instruction& in, double value) { return std::bit_cast<Word>(saturated(in, value)); }

inline Word toBits(const Instruction& in, float value) {
  value = saturated(in, flushed(in, value));
  return value != value ? 0x7fffffff : std::bit_cast<uint32_t>(value);
}

/** Makes the emitted handler run in the mode with this index in "rn rz rm rp". */
void applyRounding(Decoder& it, int mode);

}  // namespace sim
