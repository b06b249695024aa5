#include "joins/key_reader.h"

#include "columns/strings.h"
#include "joins/key_span.h"
#include "simd.h"

namespace fuseq {
namespace {

// Any would do, as validity is compared too. One that no common value has keeps their chains apart.
constexpr uint64_t kNullWord = 0x5be1f3c97a2d8e47;

// Two words that each fit 32 bits with a sign are put side by side, so no other such pair has their result.
FUSEQ_VECTORIZED void mixIn(uint64_t* __restrict combined, const uint64_t* __restrict words, int64_t count) {
  constexpr uint64_t kHalf = uint64_t{1} << 31;
  for (int64_t i = 0; i < count; i++) {
    bool areNarrow = ((combined[i] + kHalf) | (words[i] + kHalf)) >> 32 == 0;
    combined[i] = (areNarrow ? combined[i] << 32 : hashWord(combined[i])) + words[i];
  }
}

bool isNarrow(Kind kind) {
  return kind == Kind::bool_ || kind == Kind::i8 || kind == Kind::u8 || kind == Kind::i16 || kind == Kind::u16 ||
         kind == Kind::i32 || kind == Kind::date;
}

}  // namespace

KeyReader::KeyReader(Budget& budget, const JoinPlan& join, const JoinSide& side, RowReader& reader, bool isStable)
    : join_(join),
      side_(side),
      reader_(reader),
      isStable_(isStable),
      words_(side.keys.size()),
      validity_(side.keys.size()),
      patched_(budget, join.matchNulls || isStable ? side.keys.size() * BLOCK_ROWS * 8 : 0) {}

bool KeyReader::isExact(const JoinPlan& join, const std::vector<ColumnType>& left,
                        const std::vector<ColumnType>& right) {
  size_t keys = join.sides[0].keys.size();
  for (size_t key = 0; key < keys; key++) {
    for (const ColumnType& type : {left[join.sides[0].keys[key]], right[join.sides[1].keys[key]]}) {
      bool fits = keys == 1 ? type.kind != Kind::string : keys == 2 && isNarrow(type.kind);
      if (!fits || (join.matchNulls && type.nullable)) return false;
    }
  }
  return true;
}

const uint64_t* KeyReader::wordsOfColumn(size_t key, int64_t count) {
  ColumnReader& column = reader_[side_.keys[key]];
  if (!isStable_ || column.type().kind != Kind::string) return column.words({nullptr, count});
  auto* texts = static_cast<const Text*>(column.values({nullptr, count}));
  uint64_t* words = patched_.data<uint64_t>() + key * BLOCK_ROWS;
  std::transform(texts, texts + count, words, stableWord);
  return words;
}

void KeyReader::read(int64_t count) {
  hasUnusable_ = false;
  for (size_t key = 0; key < words_.size(); key++) {
    ColumnReader& column = reader_[side_.keys[key]];
    const uint64_t* words = words_[key] = wordsOfColumn(key, count);
    validity_[key] = nullptr;
    if (!column.hasNulls()) continue;
    const uint8_t* valid = column.validity();
    if (join_.matchNulls) {
      uint64_t* patched = patched_.data<uint64_t>() + key * BLOCK_ROWS;
      for (int64_t i = 0; i < count; i++) patched[i] = valid[i] ? words[i] : kNullWord;
      words_[key] = patched;
      validity_[key] = valid;
    } else {
      if (!std::exchange(hasUnusable_, true)) memset(usable_, 1, count);
      for (int64_t i = 0; i < count; i++) usable_[i] &= valid[i];
    }
  }
  lookup_ = words_.size() == 1 ? words_[0] : combined_;
  if (words_.empty()) std::fill_n(combined_, count, 0);
  if (words_.size() < 2) return;
  std::copy_n(words_[0], count, combined_);
  for (size_t key = 1; key < words_.size(); key++) mixIn(combined_, words_[key], count);
}

}  // namespace fuseq
