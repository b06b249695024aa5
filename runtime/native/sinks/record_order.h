#pragma once

#include "plan.h"

namespace fuseq {

// A record, and the word that it is being sorted by.
struct SortEntry {
  uint64_t word;
  const uint8_t* record;
};

// Whether a key is a string, of which its word has only the start.
bool goesOnInString(const uint8_t* record, const SortKey& key);

// The order of sort records: by their key words, by the rest of a string where its words tie, and
// last by the position that each record starts with. No two records are equal.
class RecordOrder {
 public:
  explicit RecordOrder(const std::vector<SortKey>& keys);

  uint64_t firstWord(const uint8_t* record) const { return loadUnaligned<uint64_t>(record + keys_[0].offset); }
  bool isBefore(const uint8_t* a, const uint8_t* b) const { return compare(a, b, keys_.size()) < 0; }
  // By the first `keys` keys alone: negative, zero or positive.
  int compare(const uint8_t* a, const uint8_t* b, size_t keys) const;

  // The entries' words must be their first ones. `spare` is as long as `entries`.
  void sort(SortEntry* entries, SortEntry* spare, size_t count) const;
  void sort(Budget& budget, std::span<const uint8_t*> records) const;

 private:
  std::vector<SortKey> keys_;
};

}  // namespace fuseq
