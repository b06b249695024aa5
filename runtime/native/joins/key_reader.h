#pragma once

#include "columns/reader.h"
#include "plan.h"

namespace fuseq {

// The join keys of one block of one side.
class KeyReader {
 public:
  // With `isStable`, long strings have the same words in every process.
  KeyReader(Budget& budget, const JoinPlan& join, const JoinSide& side, RowReader& reader, bool isStable);

  // Whether equal lookup words mean equal keys, given the two sides' columns.
  static bool isExact(const JoinPlan& join, const std::vector<ColumnType>& left, const std::vector<ColumnType>& right);

  // Reads the block that the row reader is on.
  void read(int64_t count);

  // One word for each row's whole key: the key itself if it fits, and else a hash.
  const uint64_t* lookupWords() const { return lookup_; }
  // A byte for each row that says whether it can match, or null if all can.
  const uint8_t* usable() const { return hasUnusable_ ? usable_ : nullptr; }
  // The words of one key. All nulls have the same.
  const uint64_t* wordsOf(size_t key) const { return words_[key]; }
  // Null unless nulls match and this key has some.
  const uint8_t* validityOf(size_t key) const { return validity_[key]; }

 private:
  const uint64_t* wordsOfColumn(size_t key, int64_t count);

  const JoinPlan& join_;
  const JoinSide& side_;
  RowReader& reader_;
  const bool isStable_;
  std::vector<const uint64_t*> words_;
  std::vector<const uint8_t*> validity_;
  Buffer patched_;
  const uint64_t* lookup_ = nullptr;
  bool hasUnusable_ = false;
  uint64_t combined_[BLOCK_ROWS];
  uint8_t usable_[BLOCK_ROWS];
};

}  // namespace fuseq
