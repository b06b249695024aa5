#pragma once

#include "writers/slices.h"

namespace fuseq {

// Rows that go to one folder, whose path ends in a slash.
struct Share {
  std::string folder;
  Slice rows;
};

// Splits batches by the values of some columns, which are then left out.
class Partitioner {
 public:
  Partitioner(Budget& budget, const Schema& schema, std::vector<size_t> keys, size_t mostPartitions);

  // Of the other columns.
  const Schema& rest() const { return rest_; }
  // Any thread may call it. Rows keep their order within a share.
  std::vector<Share> split(const BatchPtr& batch) const;
  void checkCount(size_t partitions) const;

 private:
  std::string folderOf(const Batch& batch, int64_t row) const;

  Budget& budget_;
  const Schema& schema_;
  const std::vector<size_t> keys_;
  const size_t mostPartitions_;
  std::vector<size_t> others_;
  Schema rest_;
};

}  // namespace fuseq
