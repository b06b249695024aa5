#include "joins/paired_rows.h"

#include "columns/strings.h"

namespace fuseq {
namespace {

// In place of a column's index: whether the side has a row.
constexpr size_t kPresence = SIZE_MAX;
// The strings of so many rows stay in the cache.
constexpr int64_t kCachedRows = 1 << 14;

}  // namespace

PairedRows::PairedRows(Budget& budget, const Probing& probing, Context& context)
    : probed(budget, probing.shape.types[probing.probedSide()]),
      budget_(budget),
      probing_(probing),
      context_(context),
      loaded_(probing.shape.types[probing.probedSide()].size()) {
  const JoinShape& shape = probing.shape;
  for (size_t side : {0, 1}) {
    for (size_t index = 0; index < shape.types[side].size() - shape.hasPositions[side]; index++)
      slots_.push_back({side, index, shape.types[side][index]});
  }
  for (size_t side : {0, 1}) slots_.push_back({side, kPresence, {Kind::bool_, false}});
  for (size_t side : {0, 1}) {
    if (shape.hasPositions[side]) slots_.push_back({side, shape.types[side].size() - 1, shape.types[side].back()});
  }
}

void PairedRows::prefetchBuilt() const {
  constexpr size_t kCachedBytes = 1 << 20;
  const BuiltRows& stored = probing_.table->stored();
  if (stored.bytes() <= kCachedBytes) return;
  for (int64_t pair = 0; pair < count; pair++) {
    prefetchBytes(stored.rowAt(builtRows[pair]), stored.rowBytes());
    __builtin_prefetch(stored.rowAt(builtRows[pair]) + stored.rowBytes() - 1);
  }
}

void PairedRows::useProbed(Selection rows) {
  used_ = rows;
  std::ranges::fill(loaded_, nullptr);
}

const void* PairedRows::probedValues(size_t column) {
  if (loaded_[column]) return loaded_[column];
  if (used_.count * 8 >= BLOCK_ROWS) probed[column].prefetchNext();
  return loaded_[column] = probed[column].values(used_);
}

PairedRows::From PairedRows::originOf(const Slot& slot) const {
  if (slot.index == kPresence) return From::presence;
  if (slot.side == probing_.builtSide) return From::built;
  return hasProbed ? From::probed : From::nowhere;
}

template <typename T>
const T* PairedRows::gatherProbed(const T* from, Selection wanted, Buffer& buffer) {
  if (isIdentity) return from;
  T* __restrict out = buffer.reserve<T>(budget_, BLOCK_ROWS * sizeof(T));
  wanted.forEach([&](int64_t pair, int64_t) { out[pair] = from[probedRows[pair]]; });
  return out;
}

template <typename T>
const T* PairedRows::gatherBuilt(int64_t offset, Selection wanted, Buffer& buffer) {
  T* __restrict out = buffer.reserve<T>(budget_, BLOCK_ROWS * sizeof(T));
  const uint8_t* first = probing_.table->stored().rowAt(0) + offset;
  size_t stride = probing_.table->stored().rowBytes();
  wanted.forEach([&](int64_t pair, int64_t) { out[pair] = BuiltRows::load<T>(first + builtRows[pair] * stride); });
  if constexpr (std::is_same_v<T, Text>) {
    // The last bytes often lie in another line.
    for (int64_t i = 0; probing_.table->rows() > kCachedRows && i < wanted.count; i++) {
      const Text& text = out[wanted.rows ? wanted.rows[i] : i];
      __builtin_prefetch(text.bytes);
      __builtin_prefetch(text.bytes + text.length);
    }
  }
  return out;
}

template <typename T>
const T* PairedRows::filled(T value, Buffer& buffer) {
  std::fill_n(buffer.reserve<T>(budget_, BLOCK_ROWS * sizeof(T)), count, value);
  return buffer.data<T>();
}

const void* PairedRows::values(size_t column, Selection wanted) {
  Slot& slot = slots_[column];
  From from = originOf(slot);
  if (from == From::presence) {
    if (slot.side != probing_.builtSide) return filled<uint8_t>(isProbedPresent, slot.values);
    auto* out = slot.values.reserve(budget_, BLOCK_ROWS);
    for (int64_t pair = 0; pair < count; pair++) out[pair] = builtRows[pair] != 0;
    return out;
  }
  if (from == From::nowhere && slot.type.kind == Kind::string) return filled(kEmptyText, slot.values);
  return withTypeOfWidth(slot.type.width(), [&]<typename T>(T zero) -> const void* {
    if (from == From::nowhere) return filled(zero, slot.values);
    if (from == From::built) return gatherBuilt<T>(probing_.table->column(slot.index).offset, wanted, slot.values);
    return gatherProbed(static_cast<const T*>(probedValues(slot.index)), wanted, slot.values);
  });
}

const uint8_t* PairedRows::validity(size_t column) {
  Slot& slot = slots_[column];
  switch (originOf(slot)) {
    case From::probed: return gatherProbed(probed[slot.index].validity(), {nullptr, count}, slot.validity);
    case From::built:
      return gatherBuilt<uint8_t>(probing_.table->column(slot.index).validity, {nullptr, count}, slot.validity);
    default: return filled<uint8_t>(0, slot.validity);
  }
}

const uint64_t* PairedRows::wordsOfTable(Slot& slot) {
  const JoinTable& table = *probing_.table;
  if (!slot.allWords.data()) {
    auto* words = slot.allWords.reserve<uint64_t>(budget_, 8 * (table.rows() + 1));
    for (int64_t row = 0; row <= table.rows(); row++)
      words[row] = keyWord(BuiltRows::load<Text>(table.stored().rowAt(row) + table.column(slot.index).offset));
  }
  return slot.allWords.data<uint64_t>();
}

const uint64_t* PairedRows::keyWords(size_t column, Selection wanted) {
  constexpr int64_t kSmallTable = 2 * BLOCK_ROWS;
  Slot& slot = slots_[column];
  From from = originOf(slot);
  if (from == From::probed && (isIdentity || probed[slot.index].dictionaryCodes().codes))
    return gatherProbed(probed[slot.index].keyWords(used_), wanted, slot.words);
  auto* __restrict out = slot.words.reserve<uint64_t>(budget_, BLOCK_ROWS * 8);
  if (from == From::built && probing_.table->rows() <= kSmallTable) {
    const uint64_t* words = wordsOfTable(slot);
    wanted.forEach([&](int64_t pair, int64_t) { out[pair] = words[builtRows[pair]]; });
    return out;
  }
  auto* texts = static_cast<const Text*>(values(column, wanted));
  wanted.forEach([&](int64_t pair, int64_t) { out[pair] = keyWord(texts[pair]); });
  return out;
}

Codes PairedRows::codes(size_t column) {
  Slot& slot = slots_[column];
  Codes own = originOf(slot) == From::probed ? probed[slot.index].dictionaryCodes() : Codes{};
  if (own.codes) own.codes = gatherProbed(own.codes, {nullptr, count}, slot.codes);
  return own;
}

void PairedRows::test(size_t column, StringTest test, Selection wanted, uint8_t* results) {
  test(&context_, values(column, wanted), wanted.rows, wanted.count, results);
}

}  // namespace fuseq
