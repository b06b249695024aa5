#pragma once

#include "columns/strings.h"
#include "seed.h"
#include "writers/byte_buffer.h"

namespace fuseq {

// Numbers values in the order that they first come. T is an unsigned integer, or a Text that outlives the table.
template <typename T>
class Distinct {
 public:
  explicit Distinct(Budget& budget) : slots_(budget), entries_(budget) { clear(); }

  std::span<T> entries() const { return entries_.as<T>(); }
  size_t size() const { return entries_.size() / sizeof(T); }

  void clear() {
    entries_.clear();
    rebuild(kFirstBits);
  }

  // It is `size() - 1` for a new value.
  [[gnu::always_inline]] uint32_t numberOf(T value) {
    uint64_t word = wordOf(value);
    Slot* slots = slots_.as<Slot>().data();
    for (size_t at = placeOf(word);; at = (at + 1) & mask_) {
      if (slots[at].number == kEmpty) return add(slots[at], word, value);
      if (slots[at].word == word && isEntry(slots[at].number, value)) return slots[at].number;
    }
  }

 private:
  static constexpr bool kIsText = std::is_same_v<T, Text>;
  static constexpr int kFirstBits = 10;
  static constexpr uint32_t kEmpty = UINT32_MAX;

  struct Slot {
    std::conditional_t<sizeof(T) <= 4, uint32_t, uint64_t> word;
    uint32_t number;
  };

  static uint64_t wordOf(T value) {
    if constexpr (kIsText) {
      return keyWord(value);
    } else {
      return value;
    }
  }

  size_t placeOf(uint64_t word) const { return hashWord(word ^ seed_) >> (64 - bits_); }

  bool isEntry(uint32_t number, T value) const {
    if constexpr (kIsText) {
      if (value.length <= SHORT_STRING_BYTES) return true;
      Text entry = entries()[number];
      return entry.length == value.length && memcmp(entry.bytes, value.bytes, value.length) == 0;
    }
    return true;
  }

  [[gnu::noinline]] uint32_t add(Slot& slot, uint64_t word, T value) {
    uint32_t number = size();
    slot.word = word;
    slot.number = number;
    entries_.put(value);
    // A sparse table keeps the branch of a lookup predictable.
    if (4 * size() > mask_) rebuild(bits_ + 2);
    return number;
  }

  void rebuild(int bits) {
    bits_ = bits;
    mask_ = (size_t{1} << bits) - 1;
    slots_.clear();
    slots_.fill(sizeof(Slot) << bits, 0xff);
    Slot* slots = slots_.as<Slot>().data();
    for (uint32_t number = 0; number < size(); number++) {
      uint64_t word = wordOf(entries()[number]);
      size_t at = placeOf(word);
      while (slots[at].number != kEmpty) at = (at + 1) & mask_;
      slots[at].word = word;
      slots[at].number = number;
    }
  }

  const uint64_t seed_ = freshSeed();
  ByteBuffer slots_, entries_;
  int bits_;
  size_t mask_;
};

}  // namespace fuseq
