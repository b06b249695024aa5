#pragma once

#include "worker.h"

namespace fuseq {

// A batch, and how many rows come out before each of its own and after the last.
struct Counted {
  BatchPtr batch;
  Buffer starts;

  int64_t total() const { return starts.data<int64_t>()[batch->rows]; }
};

// The rows that come out from `first` on. It has no columns of its own.
struct BatchStretch : Batch {
  std::shared_ptr<const Counted> counted;
  int64_t first = 0;
};

// Reads morsels of stretches, whose batches have `stored` of the `inputs`: see StageSpec in the contract.
std::unique_ptr<BlockSource> makeRepeatSource(Budget& budget, const std::vector<ColumnType>& inputs, size_t stored,
                                              Worker& worker);

}  // namespace fuseq
