#pragma once

#include "columns/column.h"
#include "memory.h"

namespace fuseq {

class SpillSpace;

// The least order words that one thread has seen in each partition: see `admitLeaders` in the contract.
// Forgetting is safe, so it stops growing where it would cost more than it saves.
class Leaders {
 public:
  // `spill` may be null.
  Leaders(Budget& budget, const SpillSpace* spill) : budget_(budget), spill_(spill) {}

  void admit(Selection rows, const uint64_t* const* words, size_t keyWords, size_t limit, uint8_t* admitted);
  void clear();

 private:
  template <size_t kKeyWords>
  void admitRows(Selection rows, const uint64_t* const* words, size_t keyWords, uint8_t* admitted);
  bool mayGrow() const;
  void grow();

  Budget& budget_;
  const SpillSpace* const spill_;
  // A slot has a hash that is 0 only if it is free, the partition's words, and its least order words in order.
  Buffer slots_;
  size_t slotWords_ = 0;
  int bits_ = 0;
  size_t count_ = 0;
};

}  // namespace fuseq
