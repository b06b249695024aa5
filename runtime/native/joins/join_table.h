#pragma once

#include "joins/built_rows.h"
#include "joins/key_reader.h"
#include "joins/key_span.h"

namespace fuseq {

// The rows of a join's smaller side, and an index of their keys. Rows count from 1,
// and row 0 is the null row of an outer join. Rows with the same slot form a chain.
class JoinTable {
 public:
  JoinTable(Budget& budget, const JoinPlan& join, const JoinSide& side, const std::vector<ColumnType>& types,
            bool isExact, std::vector<Morsel> morsels);

  // Building takes these steps, each with a task for every morsel.
  size_t tasks() const { return morsels_.size(); }
  void copyRows(size_t task);
  void allocateIndex();
  void indexRows(size_t task);

  int64_t rows() const { return rows_; }
  const BuiltRows& stored() const { return stored_; }
  BuiltRows::Field column(size_t index) const { return columns_[index]; }
  // Kept only if lookup words are not exact.
  BuiltRows::Field key(size_t index) const { return keys_[index]; }
  const uint64_t* lookupWords() const { return words_.data<uint64_t>(); }
  const uint32_t* next() const { return next_.data<uint32_t>(); }

  // Keys that lie close together index an array, so a chain holds only equal words.
  bool isDense() const { return shift_ == 0; }
  bool hasChains() const { return hasChains_; }

  // The first row of each word's chain, or 0.
  void findChains(const uint64_t* words, int64_t count, uint32_t* rows) const;

 private:
  uint64_t slotOf(uint64_t word) const {
    return isDense() ? std::min(word - span_.least, span_.extent() + 1) : hashWord(word ^ seed_) >> shift_;
  }

  Budget& budget_;
  const JoinPlan& join_;
  const JoinSide& side_;
  const std::vector<ColumnType>& types_;
  const std::vector<Morsel> morsels_;
  const uint64_t seed_;
  int64_t rows_ = 0;
  BuiltRows stored_;
  std::vector<BuiltRows::Field> columns_, keys_;
  std::vector<Arena> strings_;
  std::vector<KeySpan> spans_;
  KeySpan span_;
  int shift_ = 0;
  Buffer words_, next_, heads_;
  std::atomic<bool> hasChains_{false};
};

}  // namespace fuseq
