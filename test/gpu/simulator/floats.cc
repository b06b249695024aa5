#include "simulator/floats.h"

#include <cfenv>

namespace sim {

void applyRounding(Decoder& it, int mode) {
  if (mode <= 0) return;
  it.out.rounding = mode == 1 ? FE_TOWARDZERO : mode == 2 ? FE_DOWNWARD : FE_UPWARD;
  it.out.inner = it.out.run;
  it.out.run = [](Warp& warp, const Instruction& in, Lanes lanes) {
    fesetround(in.rounding);
    in.inner(warp, in, lanes);
    fesetround(FE_TONEAREST);
  };
}

#define FLOATWISE(expression)                                                                          \
  LANEWISE([&](F x, [[maybe_unused]] F y, [[maybe_unused]] F z) { return toBits(in, F(expression)); }( \
               toFloat<F>(in, a), toFloat<F>(in, b), toFloat<F>(in, c)))

template <class F>
static F least(F x, F y) {
  return x != x ? y : y != y || x < y || (x == y && std::signbit(x)) ? x : y;
}

/** The coarse approximations of doubles read and write only the high word, and flush subnormal numbers. */
static double coarse(double value) {
  if (std::fabs(value) < 0x1p-1022) return std::copysign(0., value);
  return value != value ? value : std::bit_cast<double>(std::bit_cast<Word>(value) >> 32 << 32);
}

/** A bit for each outcome that makes a comparison true: less, equal, greater and unordered. */
constexpr int kOutcomes[] = {2, 5, 1, 3, 4, 6, 10, 13, 9, 11, 12, 14, 7, 8};
/** A bit for each class that passes a test: NaN, infinite, zero, subnormal and normal. */
constexpr int kClasses[] = {28, 2, 30, 1, 20, 8};
static_assert(FP_NAN == 0 && FP_INFINITE == 1 && FP_ZERO == 2 && FP_SUBNORMAL == 3 && FP_NORMAL == 4);

template <class F>
static int outcome(F x, F y) {
  return x < y ? 0 : x == y ? 1 : x > y ? 2 : 3;
}

template <class F>
static bool decodeApproximation(Decoder& it) {
  Text op = it.opcode;
  if constexpr (sizeof(F) == 8) {
    if (op == "rcp" && it.out.flushes)
      it.emit(1, FLOATWISE(coarse(1 / coarse(x))));
    else if (op == "rsqrt" && it.out.flushes)
      it.emit(1, FLOATWISE(coarse(1 / std::sqrt(coarse(x)))));
    else if (op == "rsqrt")
      it.emit(1, FLOATWISE(1 / std::sqrt(x)));
    else
      return false;
  } else {
    if (op == "rcp")
      it.emit(1, FLOATWISE(1 / x));
    else if (op == "div")
      it.emit(2, FLOATWISE(x / y));
    else if (op == "sqrt")
      it.emit(1, FLOATWISE(std::sqrt(x)));
    else if (op == "rsqrt")
      it.emit(1, FLOATWISE(1 / std::sqrt(double(x))));
    else if (op == "ex2")
      it.emit(1, FLOATWISE(std::exp2(x)));
    else if (op == "lg2")
      it.emit(1, FLOATWISE(std::log2(x)));
    else if (op == "sin")
      it.emit(1, FLOATWISE(std::sin(x)));
    else if (op == "cos")
      it.emit(1, FLOATWISE(std::cos(x)));
    else if (op == "tanh")
      it.emit(1, FLOATWISE(std::tanh(x)));
    else
      return false;
  }
  return true;
}

template <class F>
static bool decodeRounded(Decoder& it) {
  Text op = it.opcode;
  if (op == "add")
    it.emit(2, FLOATWISE(x + y));
  else if (op == "sub")
    it.emit(2, FLOATWISE(x - y));
  else if (op == "mul")
    it.emit(2, FLOATWISE(x * y));
  else if (op == "fma" || op == "mad")
    it.emit(3, FLOATWISE(std::fma(x, y, z)));
  else if (op == "div")
    it.emit(2, FLOATWISE(x / y));
  else if (op == "rcp")
    it.emit(1, FLOATWISE(1 / x));
  else if (op == "sqrt")
    it.emit(1, FLOATWISE(std::sqrt(x)));
  else
    return false;
  if (sizeof(F) == 4) it.out.saturates = it.take("sat");
  bool hasDefault = op == "add" || op == "sub" || op == "mul";
  applyRounding(it, hasDefault ? it.takeOneOf("rn rz rm rp") : it.needOneOf("rn rz rm rp"));
  return true;
}

template <class F>
static bool decodeFloatOf(Decoder& it) {
  Text op = it.opcode;
  if (it.take("approx") || (op == "div" && it.take("full"))) return decodeApproximation<F>(it);
  if (op == "neg") {
    it.emit(1, FLOATWISE(-x));
  } else if (op == "abs") {
    it.emit(1, FLOATWISE(std::fabs(x)));
  } else if (op == "min") {
    it.emit(2, FLOATWISE(least(x, y)));
  } else if (op == "max") {
    it.emit(2, FLOATWISE(-least(-x, -y)));
  } else if (op == "copysign") {
    it.emit(2, LANEWISE((b & t.mask >> 1) | (a & ~(t.mask >> 1))));
  } else if (op == "setp") {
    it.out.mode = kOutcomes[it.needOneOf("eq ne lt le gt ge equ neu ltu leu gtu geu num nan")];
    it.emit(2, LANEWISE(in.mode >> outcome(toFloat<F>(in, a), toFloat<F>(in, b))));
  } else if (op == "testp") {
    it.out.mode = kClasses[it.needOneOf("finite infinite number notanumber normal subnormal")];
    it.emit(1, LANEWISE(in.mode >> std::fpclassify(toFloat<F>(in, a))));
  } else {
    return decodeRounded<F>(it);
  }
  return true;
}

bool decodeFloat(Decoder& it) {
  it.out.type = it.takeType("f");
  it.out.flushes = it.take("ftz");
  return it.out.type.bits == 64 ? decodeFloatOf<double>(it) : decodeFloatOf<float>(it);
}

}  // namespace sim
