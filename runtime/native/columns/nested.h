#pragma once

#include "columns/strings.h"
#include "values/packing.h"

namespace fuseq {

// The most elements or dictionary entries that a batch may have if they take no bytes, as those of the Null type do.
inline constexpr int64_t kMostWithoutBytes = 1 << 24;

// Packs Arrow's lists and structs. Consecutive rows are packed together, a child column at a time.
class Packer {
 public:
  Packer(Budget& budget, const ColumnType& type);
  ~Packer();

  // As `decodeStrings`. A null is given no bytes, and nothing inside it is looked at.
  void pack(const StringRows& rows, Arena& spill, Text* out);

 private:
  struct Node;

  void packValid(Node& node, const StringRows& rows, Arena& arena, Text* out);
  void packStructs(Node& node, const Column& column, int64_t start, int64_t count, Arena& arena, Text* out);
  void packLists(Node& node, const Column& column, int64_t start, int64_t count, Arena& arena, Text* out);
  template <typename Parts>
  void packEach(const Shape& shape, int64_t start, int64_t count, Parts partsOf, Arena& arena, Text* out);
  void load(Node& node, const Column& column, int64_t start, int64_t count);
  void loadEntries(Node& node, const Column& column, int64_t start, int64_t count);
  void spend(uint64_t bytes);
  template <typename T = uint8_t>
  T* reserve(Buffer& buffer, int64_t count, size_t width);

  Budget& budget_;
  const Shape shape_;
  std::unique_ptr<Node> root_;
  // The values inside those that are being packed.
  Arena inner_;
  const Column* column_ = nullptr;
  uint64_t spent_ = 0;
  uint64_t allowed_ = 0;
};

// All the bytes of a column's buffers, and of those nested in it.
uint64_t bytesHeld(const Column& column);

inline bool hasChildren(Layout layout) { return layout >= Layout::list; }

}  // namespace fuseq
