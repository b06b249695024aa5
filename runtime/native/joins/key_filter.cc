#include "joins/key_filter.h"

#include <atomic>
#include <bit>

#include "simd.h"

namespace fuseq {
namespace {

constexpr uint64_t kBloomBitsPerKey = 16;

// Three bits of one word, so that a test reads memory once.
inline uint64_t bloomMask(uint64_t hash) {
  return uint64_t{1} << (hash >> 14 & 63) | uint64_t{1} << (hash >> 20 & 63) | uint64_t{1} << (hash >> 26 & 63);
}

template <typename T, typename Test>
[[gnu::always_inline]] inline int64_t selectBy(const T* values, Selection among, int32_t* out, Test test) {
  constexpr int64_t kPerLine = 64 / sizeof(T);
  int64_t count = 0;
  auto visit = [&](int64_t row) {
    out[count] = row;
    count += test(static_cast<uint64_t>(values[row]));
  };
  int64_t i = 0;
  for (; !among.rows && i + kPerLine <= among.count; i += kPerLine) {
    __builtin_prefetch(values + i + BLOCK_ROWS);
#pragma GCC unroll 16
    for (int64_t lane = 0; lane < kPerLine; lane++) visit(i + lane);
  }
  for (; i < among.count; i++) visit(among.rows ? among.rows[i] : i);
  return count;
}

// A value outside the range is sent to the bit after the last, which is never set.
template <typename T>
FUSEQ_VECTORIZED int64_t selectInBitmap(const T* values, Selection among, int32_t* out, const uint64_t* bits,
                                        uint64_t least, uint64_t extent) {
  return selectBy(
      values, among, out, [=](uint64_t word) __attribute__((always_inline)) {
        uint64_t bit = std::min(word - least, extent + 1);
        return bits[bit / 64] >> bit % 64 & 1;
      });
}

template <typename T>
FUSEQ_VECTORIZED int64_t selectInBloom(const T* values, Selection among, int32_t* out, const uint64_t* bits,
                                       uint64_t least, uint64_t extent, int shift) {
  return selectBy(
      values, among, out, [=](uint64_t word) __attribute__((always_inline)) {
        uint64_t hash = hashWord(word);
        return (word - least <= extent) & ((~bits[hash >> shift] & bloomMask(hash)) == 0);
      });
}

}  // namespace

KeyFilter::KeyFilter(Budget& budget, KeySpan span, int64_t keys, size_t mostBytes)
    : least_(span.least), extent_(span.extent()) {
  // A bitmap of this size still lies mostly in the second-level cache.
  constexpr uint64_t kSmallBitmap = 1 << 23;
  uint64_t words = extent_ / 64 + 2, mostWords = std::max<uint64_t>(mostBytes / 8, 2);
  if (extent_ > std::max(kSmallBitmap, 4 * kBloomBitsPerKey * keys) || words > mostWords) {
    words = std::min(std::bit_ceil(kBloomBitsPerKey * keys / 64 + 2), std::bit_floor(mostWords));
    bloomShift_ = 64 - std::countr_zero(words);
  }
  bits_ = Buffer(budget, 8 * words, true);
}

void KeyFilter::add(uint64_t word) {
  uint64_t hash = hashWord(word);
  uint64_t mask = bloomShift_ ? bloomMask(hash) : uint64_t{1} << (word - least_) % 64;
  std::atomic_ref target(bits_.data<uint64_t>()[bloomShift_ ? hash >> bloomShift_ : (word - least_) / 64]);
  if (~target.load(std::memory_order_relaxed) & mask) target.fetch_or(mask, std::memory_order_relaxed);
}

bool KeyFilter::mayHaveKeyIn(KeySpan span) const {
  span = {std::max<int64_t>(span.least, least_), std::min<int64_t>(span.greatest, least_ + extent_)};
  if (span.isEmpty()) return false;
  int32_t row;
  if (bloomShift_) return span.extent() > 0 || selectAs(&span.least, {nullptr, 1}, &row) > 0;
  uint64_t first = span.least - least_, last = span.greatest - least_;
  for (uint64_t word = first / 64; word <= last / 64; word++) {
    uint64_t bits = bits_.data<uint64_t>()[word];
    if (word == first / 64) bits &= ~uint64_t{0} << first % 64;
    if (word == last / 64) bits &= ~uint64_t{0} >> (63 - last % 64);
    if (bits) return true;
  }
  return false;
}

template <typename T>
int64_t KeyFilter::selectAs(const T* values, Selection among, int32_t* out) const {
  const auto* bits = bits_.data<uint64_t>();
  return bloomShift_ ? selectInBloom(values, among, out, bits, least_, extent_, bloomShift_)
                     : selectInBitmap(values, among, out, bits, least_, extent_);
}

int64_t KeyFilter::select(Kind kind, const void* values, Selection among, int32_t* out) const {
  auto as = [&]<typename T>(T) { return selectAs(static_cast<const T*>(values), among, out); };
  switch (kind) {
    case Kind::i8: return as(int8_t{});
    case Kind::i16: return as(int16_t{});
    case Kind::i32:
    case Kind::date: return as(int32_t{});
    case Kind::u8: return as(uint8_t{});
    case Kind::u16: return as(uint16_t{});
    case Kind::u32: return as(uint32_t{});
    default: return as(int64_t{});
  }
}

}  // namespace fuseq
