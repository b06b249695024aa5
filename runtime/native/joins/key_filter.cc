#include "joins/key_filter.h"

#include <atomic>
#include <bit>

#include "columns/numbers.h"
#include "joins/filter_words.h"
#include "simd.h"

namespace fuseq {
namespace {

constexpr uint64_t kBloomBitsPerKey = 16;

// The bits of one word that stand for a key, so that a test reads memory once.
struct Probe {
  uint32_t index, mask;
};

// A value outside the range is sent to the bit after the last, which is never set.
template <typename Word>
struct Bitmap {
  Word least, extent;

  [[gnu::always_inline]] Probe operator()(Word word) const {
    Word bit = std::min<Word>(word - least, extent + 1);
    return {static_cast<uint32_t>(bit / 32), uint32_t{1} << static_cast<uint32_t>(bit) % 32};
  }
};

// A value outside the range is sent to the word after the last.
struct Bloom {
  uint64_t least, extent;
  int shift;

  [[gnu::always_inline]] Probe operator()(uint64_t word) const {
    uint64_t hash = stir(word);
    uint32_t high = hash >> 32,
             other = (high ^ static_cast<uint32_t>(hash)) * static_cast<uint32_t>(kGoldenRatio >> 32);
    uint32_t mask =
        1u << (other >> 27) | 1u << (other >> 22 & 31) | 1u << (other >> 17 & 31) | 1u << (other >> 12 & 31);
    uint32_t outside = -static_cast<uint32_t>(word - least > extent);
    return {((high | outside) >> shift) - outside, mask};
  }
};

template <typename T, typename Form>
FUSEQ_VECTORIZED void makeProbes(const T* __restrict values, int64_t count, Form form, uint32_t* __restrict indexes,
                                 uint32_t* __restrict masks) {
  for (int64_t row = 0; row < count; row++) {
    Probe probe = form(values[row]);
    indexes[row] = probe.index;
    masks[row] = probe.mask;
  }
}

template <typename T, typename Form>
FUSEQ_VECTORIZED int64_t selectListed(const T* values, Selection among, Form form, const uint32_t* words,
                                      int32_t* out) {
  int64_t count = 0;
  for (int64_t i = 0; i < among.count; i++) {
    int32_t row = out[count] = among.rows[i];
    Probe probe = form(values[row]);
    count += (~words[probe.index] & probe.mask) == 0;
  }
  return count;
}

}  // namespace

KeyFilter::KeyFilter(Budget& budget, KeySpan span, int64_t keys, size_t mostBytes)
    : least_(span.least), extent_(span.extent()) {
  // A bitmap of this size still lies mostly in the second-level cache.
  constexpr uint64_t kSmallBitmap = 1 << 23;
  uint64_t words = extent_ / 32 + 1, mostWords = std::clamp<uint64_t>(mostBytes / 4, 2, 1 << 30);
  if (extent_ > std::max(kSmallBitmap, 4 * kBloomBitsPerKey * keys) || words > mostWords) {
    words = std::min(std::bit_ceil(kBloomBitsPerKey * keys / 32 + 2), std::bit_floor(mostWords));
    bloomShift_ = 32 - std::countr_zero(words);
  }
  words_ = Buffer(budget, 4 * (words + kFilterWordsPadding), true);
}

// Calls `use` with the first `count` values in one of two widths, and with what turns each into a probe.
template <typename Use>
auto KeyFilter::withForm(Kind kind, const void* values, int64_t count, Use use) const {
  if (kind == Kind::i32 || kind == Kind::date) {
    auto* narrow = static_cast<const int32_t*>(values);
    if (bloomShift_) return use(narrow, Bloom{least_, extent_, bloomShift_});
    bool isNarrow = extent_ <= INT32_MAX && least_ - INT32_MIN <= UINT32_MAX - extent_;
    if (isNarrow) return use(narrow, Bitmap<uint32_t>{static_cast<uint32_t>(least_), static_cast<uint32_t>(extent_)});
  }
  uint64_t widened[BLOCK_ROWS];
  auto* wide = static_cast<const uint64_t*>(values);
  if (BLOCK_WIDTHS[static_cast<int>(kind)] < 8) numbersToWords(kind, values, count, widened), wide = widened;
  return bloomShift_ ? use(wide, Bloom{least_, extent_, bloomShift_}) : use(wide, Bitmap<uint64_t>{least_, extent_});
}

void KeyFilter::add(uint64_t word) {
  Probe probe = bloomShift_ ? Bloom{least_, extent_, bloomShift_}(word) : Bitmap<uint64_t>{least_, extent_}(word);
  std::atomic_ref target(words_.data<uint32_t>()[probe.index]);
  if (~target.load(std::memory_order_relaxed) & probe.mask) target.fetch_or(probe.mask, std::memory_order_relaxed);
}

bool KeyFilter::mayHaveKeyIn(KeySpan span) const {
  span = {std::max<int64_t>(span.least, least_), std::min<int64_t>(span.greatest, least_ + extent_)};
  if (span.isEmpty()) return false;
  int32_t row = 0;
  if (bloomShift_) return span.extent() > 0 || select(Kind::i64, &span.least, {&row, 1}, &row) > 0;
  uint64_t first = span.least - least_, last = span.greatest - least_;
  for (uint64_t word = first / 32; word <= last / 32; word++) {
    uint32_t bits = words_.data<uint32_t>()[word];
    if (word == first / 32) bits &= UINT32_MAX << first % 32;
    if (word == last / 32) bits &= UINT32_MAX >> (31 - last % 32);
    if (bits) return true;
  }
  return false;
}

void KeyFilter::test(Kind kind, const void* values, int64_t count, uint8_t* bits) const {
  alignas(64) uint32_t indexes[BLOCK_ROWS], masks[BLOCK_ROWS];
  withForm(kind, values, count, [&](auto* keys, auto form) { makeProbes(keys, count, form, indexes, masks); });
  for (int64_t row = count; row % MAX_LANES != 0; row++) indexes[row] = masks[row] = 0;
  int64_t width = BLOCK_WIDTHS[static_cast<int>(kind)];
  const uint8_t* upcoming = static_cast<const uint8_t*>(values) + 2 * BLOCK_ROWS * width;
  testFilterWords(words_.data<uint32_t>(), {indexes, masks, count, upcoming, width}, bits);
}

int64_t KeyFilter::select(Kind kind, const void* values, Selection among, int32_t* out) const {
  return withForm(kind, values, among.rows[among.count - 1] + 1,
                  [&](auto* keys, auto form) { return selectListed(keys, among, form, words_.data<uint32_t>(), out); });
}

}  // namespace fuseq
