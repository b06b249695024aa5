#include "columns/numbers.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <string>
#include <type_traits>

#include "columns/bits.h"
#include "failure.h"
#include "simd.h"

namespace fuseq {
namespace {

constexpr uint64_t kLargestExact = uint64_t{1} << 53;

[[noreturn]] void wrongLayout() { badInput(-1, "its layout does not fit its declared type"); }

// Calls `use` with a value of the layout's element type.
template <typename Use>
void withElementType(Layout layout, Use use) {
  switch (layout) {
    case Layout::i8: return use(int8_t{});
    case Layout::i16: return use(int16_t{});
    case Layout::i32: return use(int32_t{});
    case Layout::i64: return use(int64_t{});
    case Layout::u8: return use(uint8_t{});
    case Layout::u16: return use(uint16_t{});
    case Layout::u32: return use(uint32_t{});
    case Layout::u64: return use(uint64_t{});
    case Layout::f32: return use(float{});
    case Layout::f64: return use(double{});
    default: wrongLayout();
  }
}

template <typename From, typename To, typename F = std::numeric_limits<From>, typename T = std::numeric_limits<To>>
constexpr bool kLossless = F::digits <= T::digits && (T::is_signed || !F::is_signed) &&
                           (F::is_integer || !T::is_integer);

template <typename From, typename To>
FUSEQ_VECTORIZED void widen(const From* __restrict in, int64_t count, To* __restrict out) {
  for (int64_t i = 0; i < count; i++) out[i] = static_cast<To>(in[i]);
}

template <typename T>
bool isInexact(T value) {
  constexpr uint64_t bias = std::is_signed_v<T> ? kLargestExact : 0;
  return static_cast<uint64_t>(value) + bias > kLargestExact + bias;
}

template <typename T>
FUSEQ_VECTORIZED bool anyInexact(const T* values, int64_t count) {
  uint64_t any = 0;
  for (int64_t i = 0; i < count; i++) any |= isInexact(values[i]);
  return any;
}

template <typename T>
const T* checkedExact(const Column& column, int64_t start, int64_t count) {
  const T* values = column.valuesAt<T>(start);
  if (!anyInexact(values, count)) return values;
  for (int64_t i = 0; i < count; i++) {
    if (!isInexact(values[i]) || !column.isValid(start + i)) continue;
    const char* wider = std::is_signed_v<T> ? "t.i64" : "t.u64";
    badInput(start + i,
             std::to_string(values[i]) + " is past 2^53, which t.int cannot hold; declare the column as " + wider);
  }
  return values;
}

float fromHalf(uint16_t bits) {
  int exponent = bits >> 10 & 0x1f;
  int fraction = bits & 0x3ff;
  float magnitude = exponent == 0x1f ? (fraction ? NAN : INFINITY)
                    : exponent == 0  ? std::ldexp(float(fraction), -24)
                                     : std::ldexp(float(fraction | 0x400), exponent - 25);
  return bits & 0x8000 ? -magnitude : magnitude;
}

void decodeMillis(const Column& column, int64_t start, int64_t count, int32_t* out) {
  constexpr int64_t kMillisPerDay = 86'400'000;
  const int64_t* millis = column.valuesAt<int64_t>(start);
  for (int64_t i = 0; i < count; i++) {
    out[i] = static_cast<int32_t>(millis[i] / kMillisPerDay);
    if (out[i] * kMillisPerDay != millis[i] && column.isValid(start + i)) {
      badInput(start + i, std::to_string(millis[i]) + " ms is not the start of a day that t.date can hold");
    }
  }
}

template <typename Code>
FUSEQ_VECTORIZED bool copyCodes(const Code* __restrict in, int64_t count, uint32_t size, uint32_t* __restrict out) {
  using Wide = std::conditional_t<sizeof(Code) == 8, uint64_t, uint32_t>;
  Wide largest = 0;
  for (int64_t i = 0; i < count; i++) {
    largest = std::max(largest, static_cast<Wide>(in[i]));
    out[i] = static_cast<uint32_t>(in[i]);
  }
  return largest < size;
}

template <typename T>
FUSEQ_VECTORIZED void toWords(const T* __restrict values, int64_t count, uint64_t* __restrict out) {
  for (int64_t i = 0; i < count; i++) {
    if constexpr (std::is_integral_v<T>) {
      out[i] = values[i];
    } else {
      out[i] = values[i] == values[i] ? std::bit_cast<uint64_t>(values[i] + 0.0) : ~uint64_t{0};
    }
  }
}

}  // namespace

void numbersToWords(Kind kind, const void* values, int64_t count, uint64_t* out) {
  withElementType(kind == Kind::bool_ ? Layout::u8 : naturalLayout(kind),
                  [&]<typename T>(T) { toWords(static_cast<const T*>(values), count, out); });
}

const void* numbersInPlace(const Column& column, Kind kind, int64_t start, int64_t count) {
  if (kind == Kind::int_ && column.layout == Layout::i64) return checkedExact<int64_t>(column, start, count);
  if (kind == Kind::int_ && column.layout == Layout::u64) return checkedExact<uint64_t>(column, start, count);
  if (kind == Kind::bool_ || column.layout != naturalLayout(kind)) return nullptr;
  return column.values.data() + start * ColumnType{kind, false}.width();
}

void decodeNumbers(const Column& column, Kind kind, int64_t start, int64_t count, void* out) {
  size_t bytes = count * ColumnType{kind, false}.width();
  if (column.layout == Layout::null_) {
    memset(out, 0, bytes);
  } else if (const void* ready = numbersInPlace(column, kind, start, count)) {
    memcpy(out, ready, bytes);
  } else if (column.layout == Layout::bits && kind == Kind::bool_) {
    unpackBits(column.values.data(), column.bitOffset + start, count, static_cast<uint8_t*>(out));
  } else if (column.layout == Layout::dateMillis && kind == Kind::date) {
    decodeMillis(column, start, count, static_cast<int32_t*>(out));
  } else {
    withElementType(naturalLayout(kind), [&]<typename To>(To) {
      if (column.layout == Layout::f16 && std::is_floating_point_v<To>) {
        const uint16_t* halves = column.valuesAt<uint16_t>(start);
        std::transform(halves, halves + count, static_cast<To*>(out), fromHalf);
        return;
      }
      withElementType(column.layout, [&]<typename From>(From) {
        if constexpr (kLossless<From, To> && !std::is_same_v<From, To>) {
          widen(column.valuesAt<From>(start), count, static_cast<To*>(out));
        } else {
          wrongLayout();
        }
      });
    });
  }
}

void decodeCodes(const Column& column, int64_t start, int64_t count, uint32_t size, uint32_t* out) {
  if (column.layout == Layout::zeros) return void(std::fill_n(out, count, 0));
  withElementType(column.layout, [&]<typename Code>(Code) {
    if constexpr (std::is_integral_v<Code>) {
      const Code* codes = column.valuesAt<Code>(start);
      if (copyCodes(codes, count, size, out) && !column.hasNulls()) return;
      for (int64_t i = 0; i < count; i++) {
        bool isValid = column.isValid(start + i);
        out[i] = isValid ? out[i] : size;
        if (isValid && static_cast<uint64_t>(codes[i]) >= size) {
          badInput(start + i, "code " + std::to_string(codes[i]) + " is not in its dictionary of " +
                                  std::to_string(size) + " values");
        }
      }
    } else {
      wrongLayout();
    }
  });
}

void decodeValidity(const Column& column, int64_t start, int64_t count, uint8_t* out) {
  if (column.validity.empty() || column.layout == Layout::null_) {
    memset(out, column.layout != Layout::null_, count);
  } else {
    unpackBits(column.validity.data(), column.bitOffset + start, count, out);
  }
}

}  // namespace fuseq
