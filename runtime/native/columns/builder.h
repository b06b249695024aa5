#pragma once

#include "columns/lender.h"

namespace fuseq {

// Collects the blocks that one task emits as Arrow batches.
class BatchBuilder {
 public:
  BatchBuilder(Budget& budget, const std::vector<ColumnType>& types);

  // It is for one task, and `finish` lets go of it.
  Lender lender;

  // The output columns for which `aliases` is not -1 are left in the source batch, from `row` on.
  void borrowFrom(const Batch& source, int64_t row, const std::vector<int64_t>& aliases);
  void borrowNothing();

  // `expectedRows` is a guess at all that the task will emit.
  void append(Selection rows, const void* const* arrays, int64_t expectedRows);

  int64_t rowsSoFar() const { return earlierRows_ + rows_; }

  // Hands over the task's batches. There are several only if their strings overflow 32-bit offsets.
  std::vector<BatchPtr> finish();

 private:
  // Booleans and validity are a byte each until the batch is sealed.
  struct Growing : OwnedColumn {
    ColumnType type;
    int64_t dataBytes = 0;
    int64_t incomingBytes = 0;
    int64_t nulls = 0;
    // Set while its values are those at the start of these bytes of the input.
    Bytes run{};
    // Where its last values lie, which have yet to be copied.
    Buffer addresses{};
    int64_t deferred = 0;
    // It has a `Text` for each row, in place of offsets and bytes.
    bool hasViews = false;
  };

  void appendFixed(Growing& column, Selection rows, const void* values, int64_t capacity);
  bool measureStrings(Selection rows, const void* const* arrays);
  void appendStrings(Growing& column, Selection rows, const Text* texts, const uint8_t* valid, int64_t capacity);
  void appendValidity(Growing& column, Selection rows, const uint8_t* valid, int64_t capacity);
  Buffer packed(const Buffer& bytes);
  void seal();

  bool extendRun(Growing& column, Selection rows, const void* values, int64_t capacity);
  bool defer(Growing& column, Selection rows, const void* values);
  void copyDeferred(Growing& column);
  void chooseViews(Selection rows, const void* const* arrays);
  void appendViews(Growing& column, Selection rows, const Text* texts, const uint8_t* valid, int64_t capacity);
  void settleLoans(BorrowingBatch& batch);

  Budget& budget_;
  std::vector<Growing> columns_;
  std::vector<BatchPtr> sealed_;
  int64_t rows_ = 0;
  int64_t earlierRows_ = 0;
  int64_t source_ = -1;
  int64_t sourceRow_ = 0;
  int64_t expectedRows_ = 0;
  // Copies of the strings that views could not point at where they were.
  std::vector<Buffer> strays_;
  bool keepsInput_ = false, keepsTable_ = false;
};

}  // namespace fuseq
