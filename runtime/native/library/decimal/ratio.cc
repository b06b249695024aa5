#include <algorithm>

#include "abi_decimal.h"
#include "library/decimal/rounding.h"

namespace fuseq {
namespace {

// It holds two decimals times 10^76.
struct Large {
  static constexpr int kLimbs = 8;
  uint64_t limbs[kLimbs];

  explicit Large(Magnitude value) : limbs{static_cast<uint64_t>(value), static_cast<uint64_t>(value >> 64)} {}

  void multiply(Magnitude factor) {
    Large product(0);
    for (int half = 0; half < 2; half++, factor >>= 64) {
      Magnitude carry = 0;
      for (int i = half; i < kLimbs; i++, carry >>= 64)
        product.limbs[i] = carry += Magnitude{limbs[i - half]} * static_cast<uint64_t>(factor) + product.limbs[i];
    }
    *this = product;
  }

  void multiplyByTenToThe(int exponent) {
    for (; exponent > 0; exponent -= kDecimalDigits) multiply(kTenToThe[std::min(exponent, kDecimalDigits)]);
  }

  void subtract(const Large& other) {
    __int128 borrow = 0;
    for (int i = 0; i < kLimbs; i++, borrow >>= 64) limbs[i] = borrow += __int128{limbs[i]} - other.limbs[i];
  }

  int compare(const Large& other) const {
    for (int i = kLimbs; i-- > 0;) {
      if (limbs[i] != other.limbs[i]) return limbs[i] < other.limbs[i] ? -1 : 1;
    }
    return 0;
  }

  double approximately() const {
    double value = 0;
    for (int i = kLimbs; i-- > 0;) value = value * 0x1p64 + limbs[i];
    return value;
  }
};

// `order` compares twice the remainder with the divisor.
Rest restOf(bool isZero, int order) {
  return isZero ? Rest::none : order < 0 ? Rest::belowHalf : order == 0 ? Rest::half : Rest::aboveHalf;
}

// Each turn takes off a little less than a double says that it can, which gives some 48 bits of the quotient.
__int128 divideLarge(bool isNegative, Large rest, const Large& divisor, int64_t rounding) {
  Magnitude quotient = 0;
  double size = divisor.approximately();
  if (rest.approximately() / size > 1.5e38) return kNoDecimal;
  while (rest.compare(divisor) >= 0) {
    auto times = static_cast<Magnitude>(std::max(rest.approximately() / size * (1 - 0x1p-48), 1.0));
    Large part = divisor;
    part.multiply(times);
    rest.subtract(part);
    quotient += times;
  }
  rest.multiply(2);
  return rounded(isNegative, quotient, restOf(rest.compare(Large(0)) == 0, rest.compare(divisor)), rounding);
}

Magnitude magnitudeOf(uint64_t low, int64_t high) {
  Magnitude bits = static_cast<Magnitude>(high) << 64 | low;
  return high < 0 ? -bits : bits;
}

}  // namespace
}  // namespace fuseq

__int128 fq_scaleRatio(uint64_t aLow, int64_t aHigh, uint64_t bLow, int64_t bHigh, uint64_t cLow, int64_t cHigh,
                       int64_t scale, int64_t rounding) {
  using namespace fuseq;
  bool isNegative = (aHigh ^ bHigh ^ cHigh) < 0;
  Magnitude a = magnitudeOf(aLow, aHigh), b = magnitudeOf(bLow, bHigh), c = magnitudeOf(cLow, cHigh);
  if (c == 0) return kNoDecimal;
  int up = std::max<int>(scale, 0), down = std::max<int>(-scale, 0);
  Magnitude above, below;
  if (up + down <= kDecimalDigits && !__builtin_mul_overflow(a, b, &above) &&
      !__builtin_mul_overflow(above, kTenToThe[up], &above) && !__builtin_mul_overflow(c, kTenToThe[down], &below)) {
    Magnitude whole = above / below, rest = above - whole * below;
    return rounded(isNegative, whole, restOf(rest == 0, (rest > below - rest) - (rest < below - rest)), rounding);
  }
  Large dividend(a), divisor(c);
  dividend.multiply(b);
  dividend.multiplyByTenToThe(up);
  divisor.multiplyByTenToThe(down);
  return divideLarge(isNegative, dividend, divisor, rounding);
}
