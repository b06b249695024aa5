#pragma once

#include "joins/built_rows.h"
#include "joins/join_shape.h"
#include "joins/key_index.h"
#include "joins/key_reader.h"
#include "joins/pile.h"

namespace fuseq {

// The rows of a join's smaller side, and an index of their keys. Rows count from 1,
// and row 0 is the null row of an outer join. Rows with the same lookup word form a chain.
class JoinTable {
 public:
  // It lets go of each batch once that is copied. One in memory that has its long strings stays, unless `isTight`.
  JoinTable(Budget& budget, const JoinShape& shape, size_t side, std::vector<Morsel> morsels, uint64_t seed,
            bool isTight);

  // About what a table of such rows takes, or SIZE_MAX if none can hold so many.
  static size_t bytesFor(const JoinShape& shape, size_t side, PileSize size);

  // Building takes these steps. The first has a task for every morsel, and the others one for each run of rows.
  size_t morsels() const { return morsels_.size(); }
  void copyRows(size_t task);
  // It may take `spareBytes` more than a hash table would.
  void allocateIndex(size_t spareBytes, size_t threads, int64_t taskRows);
  size_t runs() const { return (rows_ + runRows_ - 1) / runRows_; }
  void markRows(size_t task) { index_->mark(runOf(task)); }
  void linkRows(size_t task);
  // Frees what only building needed.
  void seal();
  // Leaves only the rows, into which later batches may point.
  void dropIndex();

  int64_t rows() const { return rows_; }
  const BuiltRows& stored() const { return fields_.stored; }
  BuiltRows::Field column(size_t index) const { return fields_.columns[index]; }
  // Kept only if lookup words are not exact.
  BuiltRows::Field key(size_t index) const { return fields_.keys[index]; }
  const uint32_t* next() const { return next_.data<uint32_t>(); }
  KeyIndex& index() { return *index_; }
  const KeyIndex& index() const { return *index_; }
  bool hasChains() const { return hasChains_; }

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
  KeyIndex::Rows runOf(size_t task) const;

  Budget& budget_;
  const JoinPlan& join_;
  const JoinSide& side_;
  const std::vector<ColumnType>& types_;
  std::vector<Morsel> morsels_;
  const uint64_t seed_;
  const bool isTight_, isStable_;
  int64_t rows_ = 0, runRows_ = 1;
  Fields fields_;
  std::vector<Strings> strings_;
  std::vector<KeySpan> spans_;
  Buffer words_, next_;
  std::optional<KeyIndex> index_;
  std::atomic<bool> hasChains_{false};
};

}  // namespace fuseq
