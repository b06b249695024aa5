#pragma once

#include <deque>

#include "files/parquet/leaf_reader.h"

namespace fuseq::parquet {

// Decodes rows of a row group. Given later rows of the same group, it goes on from where each column was.
class GroupDecoder final : public Decoder {
 public:
  explicit GroupDecoder(Budget& budget) : budget_(budget) {}

  void open(const std::shared_ptr<const Part>& part, const RowGroup& group, int64_t firstRow, int64_t rows);
  int64_t nextBatch() override;
  const Column& column(size_t slot) override;

 private:
  struct NodeBuffers {
    Buffer offsets, valid, validity;
  };
  struct Slot {
    Column column;
    // The batch that it is of.
    int64_t firstRow = -1;
  };

  void openLeaves(const Node& node, const ColumnType* declared);
  // `depth` counts the lists around the node.
  Column assemble(const Node& node, size_t depth);
  void refuseNull(size_t slot);

  Budget& budget_;
  std::shared_ptr<const Part> part_;
  const RowGroup* group_ = nullptr;
  int64_t batchStart_ = 0;
  int64_t batchEnd_ = 0;
  int64_t end_ = 0;
  Buffer scratch_;
  std::deque<LeafReader> leaves_;
  std::vector<NodeBuffers> nodes_;
  std::vector<Slot> slots_;
};

}  // namespace fuseq::parquet
