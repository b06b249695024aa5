#include "writers/parquet/shredder.h"

#include <algorithm>

namespace fuseq::parquet_writer {
namespace {

template <typename To, typename From>
void convert(const uint8_t* __restrict values, int64_t count, ByteBuffer& out) {
  To* __restrict next = out.extend<To>(count);
  for (int64_t i = 0; i < count; i++) next[i] = loadUnaligned<From>(values + i * sizeof(From));
}

void addNumbers(const Leaf& leaf, const uint8_t* values, int64_t count, ByteBuffer& out) {
  switch (leaf.type->kind) {
    case Kind::i8: return convert<int32_t, int8_t>(values, count, out);
    case Kind::i16: return convert<int32_t, int16_t>(values, count, out);
    case Kind::u8: return convert<int32_t, uint8_t>(values, count, out);
    case Kind::u16: return convert<int32_t, uint16_t>(values, count, out);
    default:
      if (leaf.type->width() == 8 && leaf.physical == Physical::int32)
        return convert<int32_t, int64_t>(values, count, out);
      out.append(Bytes(values, count * leaf.type->width()));
  }
}

// Keeps those of the last `count` values that are valid.
template <typename T>
void dropNulls(ByteBuffer& values, const uint8_t* valid, int64_t count) {
  T* from = values.as<T>().last(count).data();
  T* to = from;
  for (int64_t i = 0; i < count; i++) {
    *to = from[i];
    to += valid[i];
  }
  values.endAt(to);
}

void secondsToMilliseconds(const Leaf& leaf, std::span<int64_t> values) {
  for (int64_t& value : values) {
    int64_t seconds = value;
    if (!__builtin_mul_overflow(seconds, 1000, &value)) continue;
    throw OutputFault{.cause = "column \"" + leaf.path[0] + "\" has a timestamp of " + std::to_string(seconds) +
                               " seconds, which is too far from 1970 for Parquet"};
  }
}

}  // namespace

std::span<const LeafData> Shredder::shred(const Group& group, size_t index) {
  const Node& node = schema_.columns[index];
  firstLeaf_ = node.firstLeaf;
  while (leaves_.size() < node.endLeaf - firstLeaf_) leaves_.emplace_back(budget_);
  std::span leaves(leaves_.data(), node.endLeaf - firstLeaf_);
  for (LeafData& leaf : leaves) {
    for (ByteBuffer* buffer : {&leaf.values, &leaf.definitions, &leaf.repetitions}) buffer->clear();
  }
  bool hasNulls =
      std::ranges::any_of(group.slices, [&](auto& slice) { return slice.batch->columns[index].hasNulls(); });
  for (const Slice& slice : group.slices) {
    const Column& column = slice.batch->columns[index];
    if (node.parts.empty()) {
      addFlat(slice, column, schema_.leaves[firstLeaf_], hasNulls);
    } else {
      for (int64_t i = 0; i < slice.rows; i++) addNested(node, cellAt(column, node.shape.type, slice.start + i), 0);
    }
  }
  for (size_t i = 0; i < leaves.size(); i++) {
    const Leaf& leaf = schema_.leaves[firstLeaf_ + i];
    if (leaf.isInSeconds()) secondsToMilliseconds(leaf, leaves[i].values.as<int64_t>());
  }
  return leaves;
}

void Shredder::addFlat(const Slice& slice, const Column& column, const Leaf& leaf, bool hasNulls) {
  ByteBuffer& values = leaves_[0].values;
  size_t before = values.size();
  if (leaf.type->kind == Kind::bool_) {
    unpackFlags(column.values, slice, values.extend(slice.rows));
  } else if (leaf.type->kind == Kind::string) {
    pointAtStrings(column, slice, values.extend<Text>(slice.rows));
  } else {
    addNumbers(leaf, column.values.data() + slice.start * leaf.type->width(), slice.rows, values);
  }
  if (!hasNulls) return;
  uint8_t* valid = leaves_[0].definitions.extend(slice.rows);
  unpackFlags(column.validity, slice, valid);
  if (!column.hasNulls()) return;
  withTypeOfWidth((values.size() - before) / slice.rows,
                  [&]<typename T>(T) { dropNulls<T>(values, valid, slice.rows); });
}

void Shredder::addNested(const Node& node, Cell value, uint8_t repetition) {
  if (!value) return addLevels(node, node.definition - 1, repetition);
  if (node.parts.empty()) {
    addLevels(node, node.definition, repetition);
    ByteBuffer& values = leaves_[node.firstLeaf - firstLeaf_].values;
    if (node.shape.type.kind == Kind::string) return values.put(Text{value->data(), value->size()});
    return addNumbers(schema_.leaves[node.firstLeaf], value->data(), 1, values);
  }
  bool isStruct = node.shape.isStruct();
  if (!isStruct && value->empty()) return addLevels(node, node.definition, repetition);
  forEachPart(node.shape, *value, [&](size_t index, Cell part) {
    addNested(node.parts[isStruct ? index : 0], part, isStruct || index == 0 ? repetition : node.repetition + 1);
  });
}

void Shredder::addLevels(const Node& node, uint8_t definition, uint8_t repetition) {
  for (size_t i = node.firstLeaf; i < node.endLeaf; i++) {
    if (schema_.leaves[i].maxDefinition > 0) leaves_[i - firstLeaf_].definitions.put(definition);
    if (schema_.leaves[i].maxRepetition > 0) leaves_[i - firstLeaf_].repetitions.put(repetition);
  }
}

}  // namespace fuseq::parquet_writer
