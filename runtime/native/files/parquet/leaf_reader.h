#pragma once

#include "files/parquet/entries.h"
#include "files/parquet/value_reader.h"

namespace fuseq::parquet {

// The levels of a batch. An entry is a value, a null or an empty list.
struct BatchLevels {
  int64_t entries;
  // Null if all are the leaf's highest.
  const uint8_t* definitions;
  // Null outside lists.
  const uint8_t* repetitions;
};

// Reads one column chunk in batches of rows, and passes over the pages between them.
class LeafReader {
 public:
  LeafReader(Budget& budget, Buffer& scratch)
      : budget_(budget), pages_(budget, scratch), values_(budget), strings_(budget) {}

  // `declared` is the type of the leaf if it is a column of its own, which lets codes stay codes.
  void open(const FileBytes& file, const Leaf& leaf, const RowGroup& group, size_t index, const ColumnType* declared);
  // Rows count from the start of the group, and must come after those read before. All lasts until the next batch.
  Column read(int64_t firstRow, int64_t rows);
  BatchLevels levels() const;

 private:
  void nextPage();
  void loadPage(bool wantsValues);
  void advanceFlat(int64_t rows, bool keeps);
  void advanceNested(int64_t rows, bool keeps);
  bool lookAhead(bool wantsValues);
  void skipEntries(int64_t count);
  void keepEntries(int64_t count, bool isLast);
  void keepValues(int64_t count, bool mayStayInPlace);
  void* roomForValues(int64_t count);
  void replaceCodes();
  void checkNesting() const;
  Column finish();
  int64_t rowOfSlot(int64_t slot) const;

  Budget& budget_;
  const Leaf* leaf_ = nullptr;
  const ColumnType* declared_ = nullptr;
  PageReader pages_;
  std::shared_ptr<Entries> entries_;
  int64_t row_ = 0;
  int64_t groupRows_ = 0;
  // The entries in the pages to come.
  int64_t laterEntries_ = 0;
  bool isAtStart_ = false;

  // The current page.
  int64_t pageEntries_ = 0;
  bool hasLevels_ = false;
  bool hasValues_ = false;
  // Values that are passed over only once one after them is wanted.
  int64_t unwantedValues_ = 0;
  Bytes valueBytes_;
  Levels definitions_, repetitions_;
  ValueReader values_;
  // Repetition levels that have been decoded to find where a row ends.
  uint8_t ahead_[1024];
  std::span<uint8_t> unread_;

  struct {
    int64_t entries = 0;
    int64_t values = 0;
    bool hasDefinitions = false;
    bool isCoded = false;
    bool isUtf8 = true;
    const void* inPlace = nullptr;
  } batch_;
  Buffer definitionBuffer_, repetitionBuffer_, codeBuffer_, valueBuffer_, validBuffer_, validityBuffer_, converted_;
  Arena strings_;
};

}  // namespace fuseq::parquet
