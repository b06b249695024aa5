#pragma once

#include "exchange/hash_split.h"
#include "plan.h"

namespace fuseq {

// Turns all that a task's root gives into the rows of some blobs: see TaskOutput in the contract.
class BlobDealer {
 public:
  virtual ~BlobDealer() = default;
  virtual void add(const BatchPtr& batch) = 0;
  virtual void finish() {}
};

struct DealerSetup {
  Budget& budget;
  const StagePlan& plan;
  const std::vector<ColumnType>& types;
  size_t parts;
  // Takes batches whose columns are in their natural layouts.
  RowSplitter::Take take;
};

std::unique_ptr<BlobDealer> dealWhole(const DealerSetup& setup);
std::unique_ptr<BlobDealer> dealByHash(const DealerSetup& setup, std::vector<size_t> keys, uint64_t salt);
// By the last column. There is a start for each part.
std::unique_ptr<BlobDealer> dealByPosition(const DealerSetup& setup, std::vector<int64_t> starts);

// These take the states of a sort.
std::unique_ptr<BlobDealer> dealSample(const DealerSetup& setup, int64_t rows);
std::unique_ptr<BlobDealer> dealSplitters(const DealerSetup& setup, size_t parts);
std::unique_ptr<BlobDealer> dealByRange(const DealerSetup& setup, std::vector<BatchPtr> splitters);

}  // namespace fuseq
