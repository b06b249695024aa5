#pragma once

#include "writers/encoder.h"
#include "writers/parquet/schema.h"

namespace fuseq::parquet_writer {

// What one leaf has in one row group.
struct LeafData {
  explicit LeafData(Budget& budget) : values(budget), definitions(budget), repetitions(budget) {}

  // Those that are not null: a byte for a boolean, a Text for bytes, and else the physical type.
  ByteBuffer values;
  // A byte for each value, null or empty list. Either is empty if all would be the highest that it can be.
  ByteBuffer definitions, repetitions;
};

// Takes columns apart into their leaves.
class Shredder {
 public:
  Shredder(Budget& budget, const FileSchema& schema) : budget_(budget), schema_(schema) {}

  // The column's leaves, in order. They last until the next call, and point into the group.
  std::span<const LeafData> shred(const Group& group, size_t column);

 private:
  void addFlat(const Slice& slice, const Column& column, const Leaf& leaf, bool hasNulls);
  void addNested(const Node& node, Cell value, uint8_t repetition);
  void addLevels(const Node& node, uint8_t definition, uint8_t repetition);

  Budget& budget_;
  const FileSchema& schema_;
  std::vector<LeafData> leaves_;
  size_t firstLeaf_ = 0;
};

}  // namespace fuseq::parquet_writer
