#pragma once

#include "joins/built_rows.h"
#include "joins/join_shape.h"
#include "joins/key_reader.h"
#include "joins/pile.h"

namespace fuseq {

// The rows of a join's smaller side, and an index of their keys. Rows count from 1,
// and row 0 is the null row of an outer join. Rows with the same slot form a chain.
class JoinTable {
 public:
  // It lets go of each batch once that is copied. One in memory that has its long strings stays, unless `isTight`.
  JoinTable(Budget& budget, const JoinShape& shape, size_t side, std::vector<Morsel> morsels, uint64_t seed,
            bool isTight);

  // About what a table of such rows takes, or SIZE_MAX if none can hold so many.
  static size_t bytesFor(const JoinShape& shape, size_t side, PileSize size);

  // Building takes these steps, each with a task for every morsel.
  size_t tasks() const { return morsels_.size(); }
  void copyRows(size_t task);
  // An array may take `spareBytes` more than a hash table would.
  void allocateIndex(size_t spareBytes);
  void indexRows(size_t task);
  // Frees what only building needed.
  void seal();

  int64_t rows() const { return rows_; }
  const BuiltRows& stored() const { return fields_.stored; }
  BuiltRows::Field column(size_t index) const { return fields_.columns[index]; }
  // Kept only if lookup words are not exact.
  BuiltRows::Field key(size_t index) const { return fields_.keys[index]; }
  const uint64_t* lookupWords() const { return words_.data<uint64_t>(); }
  const uint32_t* next() const { return next_.data<uint32_t>(); }

  // Keys that lie close together index an array, so a chain holds only equal words.
  bool isDense() const { return shift_ == 0; }
  bool hasChains() const { return hasChains_; }

  // The first row of each word's chain, or 0.
  void findChains(const uint64_t* words, int64_t count, uint32_t* rows) const;

 private:
  struct Fields {
    Fields(const JoinShape& shape, size_t side);

    BuiltRows stored;
    std::vector<BuiltRows::Field> columns, keys;
    bool hasStrings = false;
  };

  // What the long strings of a morsel's rows lie in.
  struct Strings {
    Arena decoded;
    std::vector<Buffer> copies{};
    BatchPtr batch{};
  };

  const Text* copyLongStrings(const Text* texts, int64_t count, Strings& strings, Text* out) const;
  uint64_t slotOf(uint64_t word) const {
    return isDense() ? std::min(word - span_.least, span_.extent() + 1) : hashWord(word ^ seed_) >> shift_;
  }

  Budget& budget_;
  const JoinPlan& join_;
  const JoinSide& side_;
  const std::vector<ColumnType>& types_;
  std::vector<Morsel> morsels_;
  const uint64_t seed_;
  const bool isTight_, isStable_;
  int64_t rows_ = 0;
  Fields fields_;
  std::vector<Strings> strings_;
  std::vector<KeySpan> spans_;
  KeySpan span_;
  int shift_ = 0;
  Buffer words_, next_, heads_;
  std::atomic<bool> hasChains_{false};
};

}  // namespace fuseq
