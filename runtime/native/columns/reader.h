#pragma once

#include "columns/morsel.h"
#include "failure.h"

namespace fuseq {

class Packer;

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

  // Strings that had to be copied then last as long as the arena.
  void keepStringsIn(Arena& arena) { keptStrings_ = &arena; }

  const ColumnType& type() const { return type_; }
  bool hasNulls() const;
  // Asks for the next block's numbers or codes. Generated loops do so themselves.
  void prefetchNext() const;
  const void* values(Selection wanted) {
    return located([&] { return readValues(wanted); });
  }
  const uint8_t* validity() {
    return located([&] { return readValidity(); });
  }
  const uint64_t* keyWords(Selection wanted) {
    return located([&] { return readKeyWords(wanted); });
  }
  void test(Context* context, StringTest test, Selection wanted, uint8_t* results) {
    located([&] { runTest(context, test, wanted, results); });
  }
  Codes dictionaryCodes() {
    return column_->dictionary ? Codes{located([&] { return codes(); }), &column_->dictionary} : Codes{};
  }
  // A word for each value of any kind, equal for equal keys. Only long strings can share one without being equal.
  const uint64_t* words(Selection wanted);

 private:
  template <typename Read>
  auto located(Read read) -> decltype(read()) {
    try {
      return read();
    } catch (Failure& failure) {
      failure.origin = column_->origin;
      throw;
    }
  }
  const void* readValues(Selection wanted);
  const uint8_t* readValidity();
  const uint64_t* readKeyWords(Selection wanted);
  void runTest(Context* context, StringTest test, Selection wanted, uint8_t* results);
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
  Arena* keptStrings_ = nullptr;
  std::shared_ptr<Packer> packer_;

  // The open column's dictionary, so that blocks do not take its lock.
  struct Entries {
    const void* values = nullptr;
    const uint8_t* validity = nullptr;
    const uint64_t* keyWords = nullptr;
    std::vector<std::pair<StringTest, const uint8_t*>> results{};
  } entries_;
};

// A reader for each column of a batch, all on the same block.
class RowReader {
 public:
  RowReader(Budget& budget, const std::vector<ColumnType>& types) {
    columns_.reserve(types.size());
    for (ColumnType type : types) columns_.emplace_back(budget, type);
  }

  void open(const Batch& batch) {
    for (size_t i = 0; i < columns_.size(); i++) columns_[i].open(batch.columns[i]);
  }
  void seek(int64_t start, int64_t count) {
    for (ColumnReader& column : columns_) column.seek(start, count);
  }
  ColumnReader& operator[](size_t index) { return columns_[index]; }

  // Calls `visit(offset, count)` on each block of a morsel.
  template <typename Visit>
  void forEachBlock(const Morsel& morsel, Visit visit) {
    open(*morsel.batch);
    for (int64_t offset = 0; offset < morsel.rows; offset += BLOCK_ROWS) {
      int64_t count = std::min(BLOCK_ROWS, morsel.rows - offset);
      seek(morsel.start + offset, count);
      visit(offset, count);
    }
  }

 private:
  std::vector<ColumnReader> columns_;
};

}  // namespace fuseq
