#include "files/parquet/group_decoder.h"

#include <algorithm>

#include "columns/bits.h"

namespace fuseq::parquet {
namespace {

// A batch of long rows has a few MiB in a column, which is too much for a small limit.
int64_t batchRowsOf(const RowGroup& group, size_t limit) {
  constexpr size_t kAmpleBytes = 128 << 20;
  if (limit >= kAmpleBytes) return group.batchRows;
  int64_t rows = std::max<int64_t>(group.batchRows * limit / kAmpleBytes, 1);
  return rows < BLOCK_ROWS ? rows : rows - rows % BLOCK_ROWS;
}

}  // namespace

void GroupDecoder::open(const std::shared_ptr<const Part>& part, const RowGroup& group, int64_t firstRow,
                        int64_t rows) {
  if (group_ != &group || firstRow < batchEnd_) {
    part_ = part;
    group_ = &group;
    while (leaves_.size() < part->leaves.size()) leaves_.emplace_back(budget_, scratch_);
    nodes_.resize(std::max(nodes_.size(), part->nodeCount));
    slots_.assign(part->columns.size(), {});
    for (size_t slot = 0; slot < slots_.size(); slot++) openLeaves(part->columns[slot], &part->info->types[slot]);
  }
  batchEnd_ = firstRow;
  end_ = firstRow + rows;
}

void GroupDecoder::openLeaves(const Node& node, const ColumnType* declared) {
  if (node.shape == Node::Shape::leaf)
    leaves_[node.leaf].open(part_->bytes, part_->leaves[node.leaf], *group_, node.leaf, declared);
  for (const Node& child : node.children) openLeaves(child, nullptr);
}

int64_t GroupDecoder::nextBatch() {
  batchStart_ = batchEnd_;
  batchEnd_ = std::min(batchStart_ + batchRowsOf(*group_, budget_.limit()), end_);
  for (size_t slot = 0; slot < slots_.size() && batchEnd_ > batchStart_; slot++) {
    if (group_->chunks[part_->columns[slot].leaf].hasForbiddenNull) refuseNull(slot);
  }
  return batchEnd_ - batchStart_;
}

// So that it does not depend on which rows the query wants.
void GroupDecoder::refuseNull(size_t slot) try {
  const Column& decoded = column(slot);
  for (int64_t row = 0; row < decoded.length; row++) {
    if (!decoded.isValid(row)) unexpectedNull(row);
  }
} catch (Failure& failure) {
  failure.origin.column = slot;
  throw;
}

const Column& GroupDecoder::column(size_t index) {
  Slot& slot = slots_[index];
  if (std::exchange(slot.firstRow, batchStart_) != batchStart_) slot.column = assemble(part_->columns[index], 0);
  return slot.column;
}

Column GroupDecoder::assemble(const Node& node, size_t depth) {
  if (node.shape == Node::Shape::leaf) return leaves_[node.leaf].read(batchStart_, batchEnd_ - batchStart_);
  bool isList = node.shape == Node::Shape::list;
  Column column = {.layout = isList ? Layout::list : Layout::struct_};
  for (const Node& child : node.children) column.children.push_back(assemble(child, depth + isList));

  // Any leaf under a node tells its shape.
  auto [entries, definitions, repetitions] = leaves_[node.leaf].levels();
  const Leaf& leaf = part_->leaves[node.leaf];
  int exists = depth == 0 ? 0 : leaf.lists[depth - 1];
  NodeBuffers& buffers = nodes_[node.index];
  auto* offsets = buffers.offsets.reserve<int32_t>(budget_, (entries + 1) * sizeof(int32_t));
  uint8_t* valid = buffers.valid.reserve(budget_, entries + 1);
  int64_t count = 0, elements = 0;
  for (int64_t i = 0; i < entries; i++) {
    int definition = definitions ? definitions[i] : leaf.definition;
    size_t repetition = repetitions ? repetitions[i] : 0;
    offsets[count] = elements;
    valid[count] = definition >= node.definition;
    count += repetition <= depth && definition >= exists;
    elements += repetition <= depth + 1 && definition > node.definition;
  }
  offsets[count] = elements;
  column.length = count;
  for (const Column& child : column.children) {
    if (child.length != (isList ? elements : count)) damaged("the fields of a struct differ in their number of values");
  }
  if (isList) column.values = {buffers.offsets.data(), (count + 1) * sizeof(int32_t)};
  if (memchr(valid, 0, count)) {
    size_t bytes = (count + 7) / 8;
    packBits(valid, count, buffers.validity.reserve(budget_, bytes));
    column.validity = {buffers.validity.data(), bytes};
  }
  return column;
}

}  // namespace fuseq::parquet
