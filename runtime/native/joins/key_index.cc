#include "joins/key_index.h"

#include <bit>
#include <thread>

#include "abi.h"
#include "simd.h"

namespace fuseq {

// One cache line, so that nearly every search costs one miss and no branch. An empty entry has row 0.
struct alignas(64) KeyIndex::Bucket {
  static constexpr int kEntries = 5;

  uint64_t words[kEntries];
  uint32_t rows[kEntries];
  uint8_t used, isLocked;
  // Some word that belongs here, or came here, is in a later bucket.
  uint8_t overflows;

  uint32_t rowOf(uint64_t word) const {
    uint32_t row = 0;
    for (int entry = 0; entry < kEntries; entry++) row |= rows[entry] & -uint32_t{words[entry] == word};
    return row;
  }
};

namespace {

constexpr size_t kLine = 64;

// They are half full, and less where that costs little.
uint64_t bucketsFor(int64_t rows) { return 1 + std::max(rows * 2 / 5, std::min<int64_t>(rows, 32)); }

FUSEQ_VECTORIZED void locateBuckets(const uint64_t* __restrict words, int64_t count, uint64_t seed, uint32_t buckets,
                                    uint64_t* __restrict places) {
  for (int64_t i = 0; i < count; i++) places[i] = (hashWord(words[i] ^ seed) >> 32) * buckets >> 32;
}

// A word outside the span is sent to the place after it, which no row has.
FUSEQ_VECTORIZED void locateInSpan(const uint64_t* __restrict words, int64_t count, uint64_t least, uint64_t extent,
                                   uint64_t* __restrict places) {
  for (int64_t i = 0; i < count; i++) places[i] = std::min(words[i] - least, extent + 1);
}

// A word that is not marked gets slot 0, which stays empty.
FUSEQ_VECTORIZED void rank(const uint64_t* __restrict marks, int64_t count, uint64_t* __restrict places) {
  for (int64_t i = 0; i < count; i++) {
    uint64_t mark = marks[places[i] / 32];
    uint32_t upToOwn = static_cast<uint32_t>(mark) << (~places[i] & 31);
    places[i] = ((mark >> 32) + std::popcount(upToOwn)) * (upToOwn >> 31);
  }
}

FUSEQ_VECTORIZED void countBits(uint64_t* marks, size_t count) {
  uint64_t earlier = 0;
  for (size_t i = 0; i < count; i++) earlier += std::popcount(std::exchange(marks[i], marks[i] | earlier << 32));
}

}  // namespace

size_t KeyIndex::bytesFor(int64_t rows) { return kLine * (bucketsFor(rows) + 1); }

KeyIndex::KeyIndex(Budget& budget, KeySpan span, int64_t rows, size_t spareBytes, uint64_t seed)
    : least_(span.least), extent_(span.extent()), seed_(seed), bucketCount_(bucketsFor(rows)) {
  constexpr uint64_t kSlotsPerRow = 4, kBitsPerRow = 128, kSmallArray = 1 << 16;
  uint64_t mostBytes = bytesFor(rows) + spareBytes;
  if (extent_ <=
      std::min(std::max(kSlotsPerRow * rows, std::min(kSmallArray, 2 * kBitsPerRow * rows)), mostBytes / 4)) {
    form_ = Form::array;
    slots_ = Buffer(budget, 4 * (extent_ + 2), true);
  } else if (extent_ <= kBitsPerRow * rows && extent_ / 4 + 4 * rows <= mostBytes) {
    form_ = Form::ranked;
    slots_ = Buffer(budget, 4 * (rows + 1), true);
    marks_ = Buffer(budget, 8 * (extent_ / 32 + 2), true);
  } else {
    slots_ = Buffer(budget, bytesFor(rows), true);
  }
}

KeyIndex::Bucket* KeyIndex::buckets() const {
  static_assert(sizeof(Bucket) == kLine);
  return reinterpret_cast<Bucket*>(slots_.data() + -reinterpret_cast<uintptr_t>(slots_.data()) % kLine);
}

void KeyIndex::mark(Rows rows) {
  auto* __restrict marks = marks_.data<uint64_t>();
  for (int64_t row = rows.first; row < rows.end; row++) {
    if (rows.links[row] == 0) continue;
    uint64_t bit = rows.words[row] - least_;
    uint64_t mask = uint64_t{1} << bit % 32;
    if (rows.areAll) {
      marks[bit / 32] |= mask;
    } else {
      std::atomic_ref(marks[bit / 32]).fetch_or(mask, std::memory_order_relaxed);
    }
  }
}

void KeyIndex::countMarks() { countBits(marks_.data<uint64_t>(), marks_.size() / 8); }

void KeyIndex::locate(const uint64_t* words, int64_t count, uint64_t* places) const {
  if (isHashed()) return locateBuckets(words, count, seed_, bucketCount_, places);
  locateInSpan(words, count, least_, extent_, places);
  if (isRanked()) rank(marks_.data<uint64_t>(), count, places);
}

// Makes `row` that of the word, and gives the one that it had.
inline uint32_t KeyIndex::exchangeInBuckets(uint64_t place, uint64_t word, uint32_t row, bool isAlone) {
  for (;; place = place + 1 == bucketCount_ ? 0 : place + 1) {
    Bucket& bucket = buckets()[place];
    std::atomic_ref lock(bucket.isLocked);
    for (int tries = 0; !isAlone && lock.exchange(1, std::memory_order_acquire); tries++) {
      if (tries > 100) std::this_thread::yield();
    }
    uint32_t earlier = bucket.rowOf(word);
    int entry = earlier ? std::ranges::find(bucket.rows, earlier) - bucket.rows : bucket.used;
    if (entry < Bucket::kEntries) {
      bucket.words[entry] = word;
      bucket.rows[entry] = row;
      bucket.used += earlier == 0;
    } else {
      bucket.overflows = true;
    }
    lock.store(0, std::memory_order_release);
    if (entry < Bucket::kEntries) return earlier;
  }
}

bool KeyIndex::link(Rows rows) {
  constexpr int64_t kAtOnce = 64;
  uint64_t places[kAtOnce];
  auto* slots = slots_.data<uint32_t>();
  uint32_t allLinks = 0;
  for (int64_t first = rows.first; first < rows.end; first += kAtOnce) {
    int64_t count = std::min(kAtOnce, rows.end - first);
    locate(rows.words + first, count, places);
    for (int64_t i = 0; i < count; i++)
      __builtin_prefetch(isHashed() ? static_cast<void*>(buckets() + places[i]) : slots + places[i], 1);
    for (int64_t i = 0, row = first; i < count; i++, row++) {
      if (rows.links[row] == 0) continue;
      allLinks |= rows.links[row] = isHashed() ? exchangeInBuckets(places[i], rows.words[row], row, rows.areAll)
                                    : rows.areAll
                                        ? std::exchange(slots[places[i]], row)
                                        : std::atomic_ref(slots[places[i]]).exchange(row, std::memory_order_relaxed);
    }
  }
  return allLinks != 0;
}

// The loads do not depend on each other, so their cache misses overlap.
void KeyIndex::find(const uint64_t* words, int64_t count, uint32_t* __restrict rows) const {
  constexpr int64_t kAhead = 32;
  uint64_t places[BLOCK_ROWS + kAhead];
  locate(words, count, places);
  if (!isHashed()) {
    const auto* slots = slots_.data<uint32_t>();
    for (int64_t i = 0; i < count; i++) rows[i] = slots[places[i]];
    return;
  }
  const Bucket *first = buckets(), *end = first + bucketCount_;
  std::fill_n(places + count, kAhead, 0);
  for (int64_t i = 0; i < kAhead; i++) __builtin_prefetch(first + places[i]);
  for (int64_t i = 0; i < count; i++) {
    __builtin_prefetch(first + places[i + kAhead]);
    const Bucket* bucket = first + places[i];
    uint32_t row = bucket->rowOf(words[i]);
    // That is, it overflows and lacks the word, as one branch.
    while (bucket->overflows > row) [[unlikely]] {
        if (++bucket == end) bucket = first;
        row = bucket->rowOf(words[i]);
      }
    rows[i] = row;
  }
}

}  // namespace fuseq
