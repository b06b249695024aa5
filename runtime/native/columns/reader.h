#pragma once

#include "columns/column.h"

namespace fuseq {

// Brings one column of one block at a time into the form that generated code reads, whatever its
// layout. What it gives lasts until the next block.
class ColumnReader {
 public:
  ColumnReader(Budget& budget, ColumnType type) : budget_(budget), type_(type), spill_(budget) {}

  void open(const Column& column);
  void seek(int64_t start, int64_t count) {
    start_ = start;
    count_ = count;
    hasCodes_ = hasTexts_ = false;
  }

  const void* values(Selection wanted);
  const uint8_t* validity();
  const uint64_t* keyWords(Selection wanted);
  void test(Context* context, StringTest test, Selection wanted, uint8_t* results);

 private:
  const Text* texts(Selection wanted);
  const uint32_t* codes();
  template <typename T>
  T* scratch(Buffer& buffer) {
    return buffer.reserve<T>(budget_, BLOCK_ROWS * sizeof(T));
  }
  template <typename T>
  const T* lookUp(const T* entries, Selection wanted, T* out);

  Budget& budget_;
  const ColumnType type_;
  const Column* column_ = nullptr;
  int64_t start_ = 0;
  int64_t count_ = 0;
  bool hasCodes_ = false;
  // Selections only shrink within a block, so strings that were decoded once serve every later use.
  bool hasTexts_ = false;
  Buffer values_, validity_, keyWords_, codes_;
  Arena spill_;

  // The open column's dictionary, so that blocks do not take its lock.
  struct Entries {
    const void* values = nullptr;
    const uint8_t* validity = nullptr;
    const uint64_t* keyWords = nullptr;
    std::vector<std::pair<StringTest, const uint8_t*>> results{};
  } entries_;
};

}  // namespace fuseq
