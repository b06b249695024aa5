#pragma once

#include "exchange/states.h"
#include "sinks/record_states.h"

namespace fuseq {

// These take the states of a sort, and belong to one thread. A morsel is not needed after the call that has it.

// Keeps states that are evenly spread over all that it is given.
class StateSample {
 public:
  StateSample(Budget& budget, size_t rows) : budget_(budget), rows_(std::max<size_t>(rows, 1)) {}

  void add(const Morsel& states);
  // Gives `rows` of them, or all if there were fewer.
  std::vector<BatchPtr> finish() const;

 private:
  Budget& budget_;
  const size_t rows_;
  size_t seen_ = 0, stride_ = 1;
  std::vector<std::pair<uint64_t, Buffer>> kept_;
};

// Cuts a sort's order into ranges, each of which starts at a state. They can come in any order.
class StateRanges {
 public:
  StateRanges(Budget& budget, const StagePlan& sort);

  // Takes samples, or else splitters.
  void add(const Morsel& states);
  // Gives the splitters that cut the samples into `parts` even ranges: one fewer than that, or none if it has none.
  std::vector<BatchPtr> chooseSplitters(size_t parts);
  // Sets the range of each of the morsel's states, which is the number of splitters that are not after it.
  void findRanges(const Morsel& states, uint32_t* ranges);

 private:
  const uint8_t* load(Bytes state, Arena& arena) const;
  void sort();

  const RecordFormat format_;
  const RecordOrder order_;
  const RecordStates states_;
  Arena arena_;
  std::vector<const uint8_t*> records_;
  bool isSorted_ = true;
};

}  // namespace fuseq
