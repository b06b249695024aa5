#include "writers/parquet/statistics.h"

#include <cmath>
#include <limits>

#include "columns/utf8.h"
#include "simd.h"
#include "writers/byte_buffer.h"

namespace fuseq::parquet_writer {
namespace {

constexpr size_t kLongestBound = 64;

struct Bounds {
  std::string min, max;
  bool isMinExact = true, isMaxExact = true;
};

template <typename T>
std::span<const T> viewAs(Bytes bytes) {
  return {reinterpret_cast<const T*>(bytes.data()), bytes.size() / sizeof(T)};
}

// Reorders the bits of a float to order as a signed integer, and back. NaNs then lie past the infinities.
template <typename T>
T flipNegative(T bits) {
  return bits ^ (bits >> (8 * sizeof(T) - 1) & std::numeric_limits<T>::max());
}

template <typename T, bool kIsFloat = false>
FUSEQ_VECTORIZED std::pair<T, T> extremes(std::span<const T> values) {
  T min = std::numeric_limits<T>::max(), max = std::numeric_limits<T>::min();
  for (T value : values) {
    if constexpr (kIsFloat) value = flipNegative(value);
    min = value < min ? value : min;
    max = value > max ? value : max;
  }
  return {min, max};
}

template <typename T>
Bounds integerBounds(Bytes values) {
  auto [min, max] = extremes(viewAs<T>(values));
  return {std::string(rawBytes(min)), std::string(rawBytes(max))};
}

// Engines disagree on where NaN sorts, so bounds that left it out would make some of them skip rows that match.
template <typename Float, typename Bits>
std::optional<Bounds> floatBounds(Bytes values) {
  auto [low, high] = extremes<Bits, true>(viewAs<Bits>(values));
  Float min = __builtin_bit_cast(Float, flipNegative(low)), max = __builtin_bit_cast(Float, flipNegative(high));
  if (std::isnan(min) || std::isnan(max)) return std::nullopt;
  if (min == 0) min = -0.0;
  if (max == 0) max = 0.0;
  return Bounds{std::string(rawBytes(min)), std::string(rawBytes(max))};
}

// The first eight bytes, which decide most comparisons.
uint64_t headOf(Text text) {
  uint64_t head = __builtin_bswap64(loadUnaligned<uint64_t>(text.bytes));
  return text.length >= 8 ? head : head & ~(~uint64_t{0} >> 8 * text.length);
}

std::string_view shortened(std::string_view text, bool isUtf8) {
  if (text.size() <= kLongestBound) return text;
  size_t length = kLongestBound;
  while (isUtf8 && continuesCharacter(text[length])) length--;
  return text.substr(0, length);
}

// Makes it greater than all that start with it, if it can. UTF-8 stays valid.
bool raise(std::string& text, bool isUtf8) {
  while (!text.empty()) {
    uint8_t last = text.back();
    if (last != (!isUtf8 ? 0xff : last < 0x80 ? 0x7f : 0xbf)) {
      text.back() = last + 1;
      return true;
    }
    while (isUtf8 && continuesCharacter(text.back())) text.pop_back();
    text.pop_back();
  }
  return false;
}

std::optional<Bounds> textBounds(const Leaf& leaf, std::span<const Text> values) {
  std::string_view min = asText({values[0].bytes, values[0].length}), max = min;
  uint64_t minHead = headOf(values[0]), maxHead = minHead;
  for (Text value : values) {
    uint64_t head = headOf(value);
    if (head > minHead && head < maxHead) continue;
    std::string_view text = asText({value.bytes, value.length});
    if (head <= minHead && text < min) std::tie(min, minHead) = std::pair(text, head);
    if (head >= maxHead && text > max) std::tie(max, maxHead) = std::pair(text, head);
  }
  bool isUtf8 = !leaf.type->logical;
  Bounds bounds = {std::string(shortened(min, isUtf8)), std::string(shortened(max, isUtf8)),
                   min.size() <= kLongestBound, max.size() <= kLongestBound};
  if (!bounds.isMaxExact && !raise(bounds.max, isUtf8)) return std::nullopt;
  if (leaf.physical != Physical::fixedBytes) return bounds;
  // A packed decimal has its sign flipped.
  bounds.min[0] ^= 0x80;
  bounds.max[0] ^= 0x80;
  return bounds;
}

std::optional<Bounds> boundsOf(const Leaf& leaf, Bytes values) {
  switch (leaf.physical) {
    case Physical::boolean: return integerBounds<uint8_t>(values);
    case Physical::int32: return leaf.isUnsigned() ? integerBounds<uint32_t>(values) : integerBounds<int32_t>(values);
    case Physical::int64: return leaf.isUnsigned() ? integerBounds<uint64_t>(values) : integerBounds<int64_t>(values);
    case Physical::float_: return floatBounds<float, int32_t>(values);
    case Physical::double_: return floatBounds<double, int64_t>(values);
    default: return textBounds(leaf, viewAs<Text>(values));
  }
}

}  // namespace

ThriftStruct statisticsOf(const Leaf& leaf, Bytes values, int64_t nulls) {
  enum { kNullCount = 3, kMax = 5, kMin, kIsMaxExact, kIsMinExact };
  ThriftStruct statistics;
  statistics.i64(kNullCount, nulls);
  if (auto bounds = values.empty() ? std::nullopt : boundsOf(leaf, values)) {
    statistics.binary(kMax, bounds->max).binary(kMin, bounds->min);
    statistics.flag(kIsMaxExact, bounds->isMaxExact).flag(kIsMinExact, bounds->isMinExact);
  }
  return statistics;
}

}  // namespace fuseq::parquet_writer
