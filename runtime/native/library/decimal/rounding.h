#pragma once

#include <array>
#include <cstdint>

namespace fuseq {

using Magnitude = unsigned __int128;

// As ROUNDINGS in the contract.
enum class Rounding { exact, trunc, expand, floor, ceil, halfTrunc, halfExpand, halfFloor, halfCeil, halfEven };

// What a division left over.
enum class Rest { none, belowHalf, half, aboveHalf };

inline constexpr int kDecimalDigits = 38;
inline constexpr __int128 kNoDecimal = static_cast<__int128>(Magnitude{1} << 127);
inline constexpr auto kTenToThe = [] {
  std::array<Magnitude, kDecimalDigits + 1> powers = {1};
  for (int i = 1; i <= kDecimalDigits; i++) powers[i] = 10 * powers[i - 1];
  return powers;
}();

inline __int128 rounded(bool isNegative, Magnitude whole, Rest rest, int64_t mode) {
  auto rounding = static_cast<Rounding>(mode);
  if (whole >= kTenToThe.back() || (rest != Rest::none && rounding == Rounding::exact)) return kNoDecimal;
  bool isDirected = rounding < Rounding::halfTrunc;
  bool expands[] = {false, false, true, isNegative, !isNegative, false, true, isNegative, !isNegative, whole % 2 == 1};
  whole += isDirected ? rest != Rest::none && expands[mode] : rest == Rest::half ? expands[mode] : rest > Rest::half;
  if (whole == kTenToThe.back()) return kNoDecimal;
  return isNegative ? -whole : whole;
}

}  // namespace fuseq
