#pragma once

#include <span>
#include <string_view>

#include "columns/strings.h"
#include "hash.h"
#include "memory.h"

namespace fuseq::tallies {

// It is free while its count is 0.
struct Entry {
  int64_t key;
  int64_t count;
};

// What the key of a string points to.
struct TalliedString {
  Text text;
  uint64_t word;
};

enum class Content : uint8_t { words, strings, registers };

// Most groups are small. Up to this size, a table is a plain list with no slot to spare.
constexpr int kListedBits = 3;

extern const uint64_t kSeed;

inline const TalliedString& stringOf(int64_t key) { return *reinterpret_cast<const TalliedString*>(key); }

inline std::string_view viewOf(int64_t key) {
  return {reinterpret_cast<const char*>(stringOf(key).text.bytes), stringOf(key).text.length};
}

struct Table {
  Table* next;
  // Or a sketch's registers.
  Entry* entries;
  int64_t size : 40;
  uint8_t bits;
  Content content;
  // The leading bits that all its hashes share.
  uint8_t skip = 0;
  Budget* budget = nullptr;

  std::span<Entry> slots() const { return {entries, size_t{1} << bits}; }
  uint8_t* registers() const { return reinterpret_cast<uint8_t*>(entries); }
  bool isFull() const { return size >= (bits <= kListedBits ? 1 << bits : int64_t{5} << (bits - 3)); }

  bool isSame(int64_t a, int64_t b) const {
    if (a == b || content != Content::strings) return a == b;
    return stringOf(a).word == stringOf(b).word && (stringOf(a).word >> 63 == 0 || viewOf(a) == viewOf(b));
  }

  // Its leading bits choose the slot, so the keys that share some lie together in a table of any size.
  uint64_t hashOf(int64_t key) const {
    uint64_t word = content == Content::strings ? stringOf(key).word : key;
    __uint128_t product = static_cast<__uint128_t>(word ^ kSeed) * kGoldenRatio;
    return static_cast<uint64_t>(product >> 64 ^ product) * 0xd1342543de82ef95;
  }

  // The key's entry, or the free one where it belongs. A list that is full has neither for a new key.
  Entry* find(int64_t key) const {
    if (bits <= kListedBits) {
      for (Entry& entry : slots()) {
        if (entry.count == 0 || isSame(entry.key, key)) return &entry;
      }
      return nullptr;
    }
    for (uint64_t slot = hashOf(key) << skip >> (64 - bits);; slot++) {
      Entry& entry = entries[slot & (slots().size() - 1)];
      if (entry.count == 0 || isSame(entry.key, key)) return &entry;
    }
  }

  void add(const Entry& entry) {
    Entry& own = *find(entry.key);
    size += own.count == 0;
    own = {entry.key, own.count + entry.count};
  }

  void addAll(const Table& other) {
    for (const Entry& entry : other.slots()) {
      if (entry.count != 0) add(entry);
    }
  }

  // The least of the most frequent, or a free entry if there is none.
  Entry mode() const {
    Entry best{0, 0};
    for (const Entry& entry : slots()) {
      if (entry.count == 0 || entry.count < best.count) continue;
      bool isString = content == Content::strings;
      if (entry.count > best.count || (isString ? viewOf(entry.key) < viewOf(best.key) : entry.key < best.key))
        best = entry;
    }
    return best;
  }
};

// These take memory from the context's arena. A new ring has room for `keys`.
Table* makeRing(Context* context, Content content, size_t keys);
void addWord(Context* context, Table*& ring, int64_t word, int64_t count);
void addString(Context* context, Table*& ring, Text text, int64_t count);

// Writes a sketch as its 2^bits registers, or as its hashes in order if they are few. Gives how many bytes that took.
size_t writeSketch(const Table* ring, int bits, uint8_t* target);
// Sets a sketch's state, which is zeros, from such bytes.
void readSketch(Context* context, void* state, int bits, Bytes bytes);

}  // namespace fuseq::tallies
