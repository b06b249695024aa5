#include "columns/scaled.h"

#include <algorithm>
#include <array>
#include <bit>

#include "simd.h"
#include "values/packing.h"

namespace fuseq {
namespace {

constexpr int kMostDigits = 38;
constexpr int kNarrowDigits = 18;
// A double holds every integer of this many digits, and every power of ten up to the second.
constexpr int kDoubleDigits = 15;
constexpr int kDoublePowers = 22;
constexpr int64_t kDayNanoseconds = 86'400'000'000'000;

constexpr auto kPowersOfTen = [] {
  std::array<__int128, kMostDigits + 1> powers = {1};
  for (int i = 1; i <= kMostDigits; i++) powers[i] = 10 * powers[i - 1];
  return powers;
}();

struct Range {
  __int128 least, greatest;
};

Range rangeOf(const ColumnType& type) {
  if (means(type, Meaning::time)) return {0, kDayNanoseconds - 1};
  if (type.logical && !means(type, Meaning::decimal)) return {INT64_MIN, INT64_MAX};
  __int128 limit = kPowersOfTen[type.logical ? type.logical->precision : kDoubleDigits];
  return {1 - limit, limit - 1};
}

[[noreturn]] void outOfRange(const ColumnType& type, int64_t row) {
  if (!type.logical) badInput(row, "its decimal has more digits than its type allows");
  if (means(type, Meaning::time)) badInput(row, "it is not a time of day, from 00:00:00 up to 24:00:00");
  if (!means(type, Meaning::decimal)) badInput(row, "it overflows 64 bits in the declared unit; declare a coarser one");
  badInput(row, "it has more than the declared " + std::to_string(type.logical->precision) + " digits");
}

[[noreturn]] void wouldRound(const ColumnType& type, int64_t row) {
  badInput(row, means(type, Meaning::decimal) ? "it would be rounded at the declared scale; declare a larger one"
                                              : "it would be rounded in the declared unit; declare a finer one");
}

// Takes powers of ten out of a value of 256 bits until it fits 128.
__int128 narrowed(const uint8_t* bytes, int& exponent, const ColumnType& type, int64_t row) {
  auto limbs = loadUnaligned<std::array<uint64_t, 4>>(bytes);
  bool isNegative = limbs[3] >> 63;
  for (uint64_t carry = 1; uint64_t & limb : limbs) {
    if (isNegative) carry = __builtin_add_overflow(~limb, carry, &limb);
  }
  for (; limbs[3] || limbs[2] || limbs[1] >> 63; exponent++) {
    if (exponent >= 0 || !type.logical) outOfRange(type, row);
    __uint128_t rest = 0;
    for (int i = 3; i >= 0; i--) {
      rest = rest << 64 | limbs[i];
      limbs[i] = rest / 10;
      rest %= 10;
    }
    if (rest != 0) wouldRound(type, row);
  }
  __int128 magnitude = __int128{limbs[1]} << 64 | limbs[0];
  return isNegative ? -magnitude : magnitude;
}

__int128 storedValue(const Column& column, int& exponent, const ColumnType& type, int64_t row) {
  switch (column.layout) {
    case Layout::i8: return *column.valuesAt<int8_t>(row);
    case Layout::i16: return *column.valuesAt<int16_t>(row);
    case Layout::i32: return *column.valuesAt<int32_t>(row);
    case Layout::i64: return *column.valuesAt<int64_t>(row);
    case Layout::u8: return *column.valuesAt<uint8_t>(row);
    case Layout::u16: return *column.valuesAt<uint16_t>(row);
    case Layout::u32: return *column.valuesAt<uint32_t>(row);
    case Layout::u64: return *column.valuesAt<uint64_t>(row);
    case Layout::i128: return loadUnaligned<__int128>(column.values.data() + 16 * row);
    case Layout::i256: return narrowed(column.values.data() + 32 * row, exponent, type, row);
    default: badInput(-1, "its layout does not fit its declared type");
  }
}

FUSEQ_VECTORIZED bool allWithin(const int64_t* values, int64_t count, int64_t least, int64_t greatest) {
  int64_t outside = 0;
  for (int64_t i = 0; i < count; i++) outside |= (values[i] < least) | (values[i] > greatest);
  return !outside;
}

FUSEQ_VECTORIZED bool copyLowHalves(const uint8_t* __restrict pairs, int64_t count, int64_t* __restrict out) {
  int64_t lost = 0;
  for (int64_t i = 0; i < count; i++) {
    out[i] = loadUnaligned<int64_t>(pairs + 16 * i);
    lost |= loadUnaligned<int64_t>(pairs + 16 * i + 8) ^ out[i] >> 63;
  }
  return !lost;
}

// The stored integers as i64, in place or in `out`. Null if that takes a look at each.
const int64_t* asNarrow(const Column& column, int64_t start, int64_t count, int64_t* out) {
  if (column.layout == Layout::i64) return column.valuesAt<int64_t>(start);
  if (column.layout == Layout::i32) return std::copy_n(column.valuesAt<int32_t>(start), count, out) - count;
  return column.layout == Layout::i128 && copyLowHalves(column.values.data() + 16 * start, count, out) ? out : nullptr;
}

// Both operands are exact, so the result is the double nearest to the decimal.
FUSEQ_VECTORIZED void toDoubles(const int64_t* values, int64_t count, int exponent, void* out) {
  // Adding a small integer to the bits of this adds it to the value, which needs no AVX-512 to be a vector operation.
  static constexpr double kBias = 0x1.8p52;
  auto* doubles = static_cast<double __attribute__((may_alias))*>(out);
  auto exact = [](int64_t value) { return std::bit_cast<double>(value + std::bit_cast<int64_t>(kBias)) - kBias; };
  double power = kPowersOfTen[std::abs(exponent)];
  if (exponent < 0) {
    for (int64_t i = 0; i < count; i++) doubles[i] = exact(values[i]) / power;
  } else {
    for (int64_t i = 0; i < count; i++) doubles[i] = exact(values[i]) * power;
  }
}

}  // namespace

bool isScaled(const Column& column, const ColumnType& type) {
  if (column.layout == Layout::null_) return false;
  if (type.kind != Kind::f64) return type.logical != nullptr;
  return column.exponent != 0 || column.layout == Layout::i64 || column.layout == Layout::i128 ||
         column.layout == Layout::i256;
}

__int128 scaledValue(const Column& column, const ColumnType& type, int64_t row) {
  int exponent = type.logical ? column.exponent : 0;
  __int128 value = storedValue(column, exponent, type, row);
  if (value != 0 && exponent > 0) {
    if (exponent > kMostDigits || __builtin_mul_overflow(value, kPowersOfTen[exponent], &value)) outOfRange(type, row);
  } else if (value != 0 && exponent < 0) {
    if (exponent < -kMostDigits || value % kPowersOfTen[-exponent] != 0) wouldRound(type, row);
    value /= kPowersOfTen[-exponent];
  }
  auto [least, greatest] = rangeOf(type);
  if (value < least || value > greatest) outOfRange(type, row);
  return value;
}

const void* scaledInPlace(const Column& column, const ColumnType& type, int64_t start, int64_t count) {
  if (type.kind != Kind::i64 || column.layout != Layout::i64 || column.exponent != 0) return nullptr;
  auto [least, greatest] = rangeOf(type);
  const int64_t* values = column.valuesAt<int64_t>(start);
  return least == INT64_MIN || allWithin(values, count, least, greatest) ? values : nullptr;
}

void decodeScaled(const Column& column, const ColumnType& type, int64_t start, int64_t count, void* out) {
  auto* integers = static_cast<int64_t*>(out);
  int exponent = type.logical ? column.exponent : 0;
  const int64_t* values =
      exponent >= 0 && exponent <= kNarrowDigits ? asNarrow(column, start, count, integers) : nullptr;
  int64_t factor = values ? kPowersOfTen[exponent] : 1;
  auto [least, greatest] = rangeOf(type);
  if (!values || !allWithin(values, count, least / factor, greatest / factor)) {
    for (int64_t i = 0; i < count; i++)
      integers[i] = column.isValid(start + i) ? scaledValue(column, type, start + i) : 0;
    values = integers;
  } else if (type.logical) {
    for (int64_t i = 0; i < count; i++) integers[i] = values[i] * factor;
  }
  if (type.logical) return;
  if (std::abs(column.exponent) > kDoublePowers) badInput(-1, "its scale is too large for t.f64");
  toDoubles(values, count, column.exponent, out);
}

}  // namespace fuseq
