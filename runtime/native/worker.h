#pragma once

#include <atomic>

#include "columns/builder.h"
#include "columns/reader.h"
#include "failure.h"
#include "plan.h"

namespace fuseq {

// A run of rows of one batch: what one task takes through a pipeline.
struct Morsel {
  BatchPtr batch;
  int64_t start;
  int64_t rows;
  // Of its first row, in the stage's whole input.
  int64_t position;
};

// What one thread has in one stage. Generated code sees it as its context.
class Worker : public Context {
 public:
  Worker(Budget& budget, const StagePlan& plan, size_t slot, const uint8_t* parameters, const std::atomic<bool>& stop);

  const size_t slot;
  BatchBuilder output;
  std::vector<MessagePart> message;

  // Stops early once `enoughRows` have been emitted.
  void consume(const Morsel& morsel, int64_t enoughRows);
  // Emits a sink's records as rows.
  void emitRecords(const uint8_t* const* records, int64_t count);
  void checkStop() const;

  int64_t nextBlock();
  void emit(Selection rows, const void* const* arrays);

  // Runs `read` on a column's reader, and says which column it was if the input is at fault.
  template <typename Read>
  auto withReader(int64_t column, Read read) {
    try {
      return read(readers_[column]);
    } catch (Failure& failure) {
      failure.column = column;
      failure.batch = morsel_->batch->source;
      throw;
    }
  }

 private:
  const StagePlan& plan_;
  const std::atomic<bool>& stop_;
  Buffer scratch_;
  std::vector<ColumnReader> readers_;
  const Morsel* morsel_ = nullptr;
  int64_t enoughRows_ = 0;
  // How far the task is, to guess the size of its output.
  int64_t rowsSeen_ = 0;
  int64_t rowsInTask_ = 0;
};

}  // namespace fuseq
