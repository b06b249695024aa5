#include "sinks/leaders.h"

#include <algorithm>

#include "hash.h"
#include "seed.h"
#include "spill/space.h"

namespace fuseq {
namespace {

constexpr size_t kMostBytes = 64 << 20;
constexpr size_t kLargestLimit = 256;
constexpr size_t kAnyNumber = SIZE_MAX;

const uint64_t kSeed = freshSeed();

}  // namespace

void Leaders::clear() {
  slots_ = {};
  bits_ = count_ = 0;
}

// It cannot spill, so it takes no more than a task may.
bool Leaders::mayGrow() const {
  return bits_ == 0 || 2 * slots_.size() <= std::min(kMostBytes, spill_ ? spill_->taskBytes() : kMostBytes);
}

void Leaders::grow() {
  Buffer old = std::exchange(slots_, Buffer(budget_, slotWords_ * sizeof(uint64_t) << ++bits_, true));
  size_t mask = (size_t{1} << bits_) - 1;
  auto* slots = slots_.data<uint64_t>();
  for (auto *from = old.data<uint64_t>(), *end = from + old.size() / sizeof(uint64_t); from < end; from += slotWords_) {
    if (*from == 0) continue;
    size_t index = *from >> (64 - bits_);
    while (slots[index * slotWords_] != 0) index = (index + 1) & mask;
    std::copy_n(from, slotWords_, slots + index * slotWords_);
  }
}

template <size_t kKeyWords>
void Leaders::admitRows(Selection rows, const uint64_t* const* words, size_t anyKeyWords, uint8_t* admitted) {
  const size_t keyWords = kKeyWords == kAnyNumber ? anyKeyWords : kKeyWords;
  const size_t slotWords = slotWords_, mask = (size_t{1} << bits_) - 1;
  const int shift = 64 - bits_;
  auto* slots = slots_.data<uint64_t>();
  auto rowAt = [rows](int64_t i) -> int64_t { return rows.rows ? rows.rows[i] : i; };

  uint64_t hashes[BLOCK_ROWS];
  for (int64_t i = 0; i < rows.count; i++) {
    uint64_t hash = kSeed;
    for (size_t key = 0; key < keyWords; key++) hash = stir(hash ^ words[key][rowAt(i)]);
    hashes[i] = stir(hash) | 1;
  }
  constexpr int64_t kAhead = 16;
  for (int64_t i = 0; i < rows.count; i++) {
    __builtin_prefetch(slots + (hashes[std::min(i + kAhead, rows.count - 1)] >> shift) * slotWords);
    int64_t row = rowAt(i);
    auto matches = [&](const uint64_t* slot) {
      bool same = true;
      for (size_t key = 0; key < keyWords; key++) same &= slot[1 + key] == words[key][row];
      return same;
    };
    size_t index = hashes[i] >> shift;
    while (slots[index * slotWords] != 0 && !matches(slots + index * slotWords)) index = (index + 1) & mask;
    uint64_t *slot = slots + index * slotWords, *first = slot + 1 + keyWords, *place = slot + slotWords - 1;
    if (*slot == 0) {
      if (count_ >= mask / 2) continue;
      count_++;
      *slot = hashes[i];
      for (size_t key = 0; key < keyWords; key++) slot[1 + key] = words[key][row];
      std::fill(first, place + 1, ~uint64_t{0});
    }
    // A row that ties may still win by a later word.
    uint64_t word = words[keyWords][row];
    admitted[row] = word <= *place;
    if (word >= *place) continue;
    for (; place > first && word < place[-1]; place--) *place = place[-1];
    *place = word;
  }
}

void Leaders::admit(Selection rows, const uint64_t* const* words, size_t keyWords, size_t limit, uint8_t* admitted) {
  std::fill_n(admitted, BLOCK_ROWS, 1);
  if (limit == 0 || limit > kLargestLimit) return;
  slotWords_ = 1 + keyWords + limit;
  size_t needed = keyWords == 0 ? 4 : 3 * (count_ + rows.count);
  while (size_t{1} << bits_ <= needed && mayGrow()) grow();
  if (keyWords == 1) {
    admitRows<1>(rows, words, keyWords, admitted);
  } else {
    admitRows<kAnyNumber>(rows, words, keyWords, admitted);
  }
}

}  // namespace fuseq
