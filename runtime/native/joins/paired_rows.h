#pragma once

#include "joins/join_table.h"

namespace fuseq {

// What the threads that probe one table share.
struct Probing {
  const JoinShape& shape;
  // 0 for the left side and 1 for the right.
  size_t builtSide;
  std::shared_ptr<const JoinTable> table;
  // A byte for each of the table's rows, if it matters which had a match.
  uint8_t* matched;
  // By all the join's tables.
  std::atomic<int64_t>& rowsGiven;

  size_t probedSide() const { return 1 - builtSide; }
};

// A block of pairs of rows, one from the probing side's block and one from the table. A column is
// gathered only when generated code asks for it.
class PairedRows {
 public:
  PairedRows(Budget& budget, const Probing& probing, Context& context);

  RowReader probed;
  int64_t count = 0;
  // Unless this is set, no pair has a probing row.
  bool hasProbed = true;
  // What generated code is told of that side. It differs only for a mark.
  bool isProbedPresent = true;
  // The pairs are just the rows of the probing block, in order.
  bool isIdentity = false;
  int32_t probedRows[BLOCK_ROWS];
  uint32_t builtRows[BLOCK_ROWS];

  // Asks for the table's rows of all pairs at once, if the table is larger than the cache.
  void prefetchBuilt() const;

  // Says that `probed` is on a new block, of which pairs will use only these rows.
  void useProbed(Selection rows);
  // What `probed` has for a column, loaded once for each block.
  const void* probedValues(size_t column);

  // Columns are those of the stage's input, and then the positions of each side that has them.
  const void* values(size_t column, Selection wanted);
  const uint8_t* validity(size_t column);
  const uint64_t* keyWords(size_t column, Selection wanted);
  Codes codes(size_t column);
  void test(size_t column, StringTest test, Selection wanted, uint8_t* results);

 private:
  enum class From { probed, built, nowhere, presence };

  struct Slot {
    size_t side;
    size_t index;
    ColumnType type;
    Buffer values{}, validity{}, words{}, codes{};
    // Of every row of a small table.
    Buffer allWords{};
  };

  From originOf(const Slot& slot) const;
  const uint64_t* wordsOfTable(Slot& slot);
  template <typename T>
  const T* gatherProbed(const T* from, Selection wanted, Buffer& buffer);
  template <typename T>
  const T* gatherBuilt(int64_t offset, Selection wanted, Buffer& buffer);
  template <typename T>
  const T* filled(T value, Buffer& buffer);

  Budget& budget_;
  const Probing& probing_;
  Context& context_;
  std::vector<Slot> slots_;
  Selection used_{};
  std::vector<const void*> loaded_;
};

}  // namespace fuseq
