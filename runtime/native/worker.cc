#include "worker.h"

#include <algorithm>

namespace fuseq {

Worker::Worker(Budget& budget, const StagePlan& plan, size_t slot, const uint8_t* parameters,
               const std::atomic<bool>& stop)
    : Context{},
      slot(slot),
      output(budget, plan.outputs),
      arena(budget),
      lasting(budget),
      plan_(plan),
      stop_(stop),
      scratch_(budget, plan.scratchBytes + 64) {
  this->parameters = parameters;
  scratch = scratch_.data() + -reinterpret_cast<uintptr_t>(scratch_.data()) % 64;
  cancelled = &stop;
  output.lender.arrays.resize(plan.inputs.size());
}

void Worker::checkStop() const {
  if (stop_.load(std::memory_order_relaxed)) throw Failure{.kind = Failure::Kind::cancelled};
}

void Worker::consume(Morsel& morsel, int64_t enoughRows, int64_t plentyRows) {
  enoughRows_ = enoughRows;
  plentyRows_ = plentyRows;
  rowsInTask_ = morsel.rows;
  if (morsel.piece) {
    output.borrowNothing();
  } else if (!plan_.join) {
    output.borrowFrom(*morsel.batch, morsel.start, plan_.aliases);
  }
  output.lender.batch = morsel.batch;
  output.lender.arrays.assign(plan_.inputs.size(), nullptr);
  blocks->open(morsel);
  plan_.consume ? plan_.consume(this) : passRows();
}

void Worker::passRows() {
  std::vector<const void*> arrays(2 * plan_.inputs.size());
  while (int64_t count = nextBlock()) {
    for (size_t column = 0; column < plan_.inputs.size(); column++) {
      arrays[2 * column] = blocks->values(column, {nullptr, count});
      arrays[2 * column + 1] = plan_.inputs[column].nullable ? blocks->validity(column) : nullptr;
    }
    emit({nullptr, count}, arrays.data());
  }
}

int64_t Worker::nextBlock() {
  checkStop();
  if (output.rowsSoFar() >= enoughRows_ || (output.rowsSoFar() >= plentyRows_ && blocks->suspend())) return 0;
  blockRows_ = blocks->nextBlock();
  if (blockRows_ > 0) {
    endPosition = firstRow + blockRows_;
    firstRow += base;
  }
  rowsSeen_ = blocks->rowsSeen();
  return blockRows_;
}

void Worker::emit(Selection rows, const void* const* arrays) {
  if (rows.count == blockRows_) rows.rows = nullptr;
  int64_t emitted = output.rowsSoFar() + rows.count;
  int64_t expected = emitted * rowsInTask_ / std::max<int64_t>(rowsSeen_, 1);
  if (rowsSeen_ < rowsInTask_) expected = std::min({expected + expected / 8, rowsInTask_, enoughRows_});
  // Such a task stops early.
  if (plan_.join && plentyRows_ < rowsInTask_) expected = std::min(expected, plentyRows_ + BLOCK_ROWS);
  output.append(rows, arrays, expected);
}

void Worker::emitRecords(const uint8_t* const* records, int64_t count) {
  enoughRows_ = rowsInTask_ = count;
  for (int64_t start = 0; start < count; start = rowsSeen_) {
    checkStop();
    rowsSeen_ = std::min(start + BLOCK_ROWS, count);
    plan_.output(this, records + start, rowsSeen_ - start);
  }
}

}  // namespace fuseq
