#include "joins/join_table.h"

#include <bit>

#include "seed.h"

namespace fuseq {
namespace {

// Until a row is indexed, its link says whether it has a null key.
constexpr uint32_t kUnusable = 0;
constexpr uint32_t kUsable = 1;

}  // namespace

JoinTable::JoinTable(Budget& budget, const JoinPlan& join, const JoinSide& side, const std::vector<ColumnType>& types,
                     bool isExact, std::vector<Morsel> morsels)
    : budget_(budget),
      join_(join),
      side_(side),
      types_(types),
      morsels_(std::move(morsels)),
      seed_(freshSeed()),
      columns_(types.size()),
      keys_(isExact ? 0 : side.keys.size()),
      spans_(morsels_.size()) {
  for (const Morsel& morsel : morsels_) {
    rows_ += morsel.rows;
    strings_.emplace_back(budget);
  }
  if (rows_ >= UINT32_MAX) throw std::length_error("both sides of a join have more than 2^32 - 2 rows");

  auto store = [&](size_t index) {
    if (!columns_[index].exists()) columns_[index] = stored_.addField(types[index].width(), types[index].nullable);
  };
  for (size_t key = 0; key < keys_.size(); key++) {
    ColumnType type = types[side.keys[key]];
    keys_[key] = stored_.addField(8, type.nullable && join.matchNulls);
    if (type.kind == Kind::string) store(side.keys[key]);
  }
  std::ranges::for_each(side.reads, store);
  stored_.allocate(budget, rows_);
  words_ = Buffer(budget, 8 * (rows_ + 1));
  next_ = Buffer(budget, 4 * (rows_ + 1));
}

void JoinTable::copyRows(size_t task) {
  const Morsel& morsel = morsels_[task];
  RowReader reader(budget_, types_);
  for (size_t index = 0; index < types_.size(); index++) reader[index].keepStringsIn(strings_[task]);
  KeyReader keys(budget_, join_, side_, reader);
  KeySpan span;
  reader.forEachBlock(morsel, [&](int64_t offset, int64_t count) {
    int64_t first = 1 + morsel.position + offset;
    for (size_t index = 0; index < types_.size(); index++) {
      BuiltRows::Field field = columns_[index];
      if (!field.exists()) continue;
      const void* values = reader[index].values({nullptr, count});
      withTypeOfWidth(types_[index].width(),
                      [&]<typename T>(T) { stored_.write(field.offset, first, static_cast<const T*>(values), count); });
      stored_.writeValidity(field, first, reader[index].hasNulls() ? reader[index].validity() : nullptr, count);
    }
    keys.read(count);
    for (size_t key = 0; key < keys_.size(); key++) {
      stored_.write(keys_[key].offset, first, keys.wordsOf(key), count);
      stored_.writeValidity(keys_[key], first, keys.validityOf(key), count);
    }
    const uint64_t* words = keys.lookupWords();
    std::copy_n(words, count, words_.data<uint64_t>() + first);
    uint32_t* links = next_.data<uint32_t>() + first;
    if (const uint8_t* usable = keys.usable()) {
      for (int64_t i = 0; i < count; i++) {
        links[i] = usable[i] ? kUsable : kUnusable;
        if (usable[i]) span.add(words[i]);
      }
    } else {
      std::fill_n(links, count, kUsable);
      for (int64_t i = 0; i < count; i++) span.add(words[i]);
    }
  });
  spans_[task] = span;
}

void JoinTable::allocateIndex() {
  constexpr uint64_t kSlotsPerRow = 16;
  constexpr uint64_t kSmallArray = 1 << 18;
  for (const KeySpan& span : spans_) span_.add(span);
  uint64_t slots = span_.extent() + 2;
  if (span_.extent() > std::max(kSlotsPerRow * rows_, std::min<uint64_t>(kSmallArray, 256 * rows_))) {
    slots = std::bit_ceil<uint64_t>(2 * rows_);
    shift_ = 64 - std::countr_zero(slots);
  }
  heads_ = Buffer(budget_, 4 * slots, true);
}

void JoinTable::indexRows(size_t task) {
  constexpr int64_t kAhead = 16;
  const uint64_t* words = lookupWords();
  auto* heads = heads_.data<uint32_t>();
  auto* next = next_.data<uint32_t>();
  int64_t first = 1 + morsels_[task].position;
  int64_t end = first + morsels_[task].rows;
  uint32_t links = 0;
  for (int64_t row = first; row < end; row++) {
    if (row + kAhead < end) __builtin_prefetch(heads + slotOf(words[row + kAhead]), 1);
    if (next[row] == kUnusable) continue;
    links |= next[row] = std::atomic_ref(heads[slotOf(words[row])]).exchange(row, std::memory_order_relaxed);
  }
  if (links != 0) hasChains_ = true;
}

// The loads do not depend on each other, so their cache misses overlap.
void JoinTable::findChains(const uint64_t* words, int64_t count, uint32_t* __restrict rows) const {
  const auto* heads = heads_.data<uint32_t>();
  if (isDense()) {
    uint64_t least = span_.least, outside = span_.extent() + 1;
    for (int64_t i = 0; i < count; i++) rows[i] = heads[std::min(words[i] - least, outside)];
    return;
  }
  uint64_t slots[BLOCK_ROWS];
  for (int64_t i = 0; i < count; i++) __builtin_prefetch(heads + (slots[i] = hashWord(words[i] ^ seed_) >> shift_));
  for (int64_t i = 0; i < count; i++) __builtin_prefetch(lookupWords() + (rows[i] = heads[slots[i]]));
}

}  // namespace fuseq
