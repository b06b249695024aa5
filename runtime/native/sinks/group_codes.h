#pragma once

#include "block_source.h"

namespace fuseq {

// When every key is a column with a dictionary, a row's codes say which group it is in. This remembers
// the record of each combination of codes, for as long as the dictionaries stay the same.
class GroupCodes {
 public:
  explicit GroupCodes(Budget& budget) : budget_(budget) {}

  // Reads the codes of a block, and says whether it has them.
  bool read(BlockSource& source, const std::vector<size_t>& columns, Selection rows);
  size_t combinations() const { return known_.size() / sizeof(uint8_t*); }

  // Sets each selected row's record, or null. Says whether all are known.
  bool find(int64_t count, uint8_t** records) const;
  void remember(int64_t count, uint8_t* const* records);
  void forget();

 private:
  Budget& budget_;
  std::vector<std::shared_ptr<Dictionary>> dictionaries_;
  Buffer known_;
  uint32_t combined_[BLOCK_ROWS] = {};
};

}  // namespace fuseq
