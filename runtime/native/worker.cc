#include "worker.h"

#include <algorithm>

namespace fuseq {

Worker::Worker(Budget& budget, const StagePlan& plan, size_t slot, const uint8_t* parameters,
               const std::atomic<bool>& stop)
    : Context{},
      slot(slot),
      output(budget, plan.outputs),
      plan_(plan),
      stop_(stop),
      scratch_(budget, plan.scratchBytes + 64) {
  this->parameters = parameters;
  scratch = scratch_.data() + -reinterpret_cast<uintptr_t>(scratch_.data()) % 64;
  cancelled = &stop;
  readers_.reserve(plan.inputs.size());
  for (ColumnType type : plan.inputs) readers_.emplace_back(budget, type);
}

void Worker::checkStop() const {
  if (stop_.load(std::memory_order_relaxed)) throw Failure{.kind = Failure::Kind::cancelled};
}

void Worker::consume(const Morsel& morsel, int64_t enoughRows) {
  morsel_ = &morsel;
  enoughRows_ = enoughRows;
  rowsSeen_ = 0;
  rowsInTask_ = morsel.rows;
  for (size_t i = 0; i < readers_.size(); i++) readers_[i].open(morsel.batch->columns[i]);
  output.borrowFrom(*morsel.batch, morsel.start, plan_.aliases);
  plan_.consume(this);
}

int64_t Worker::nextBlock() {
  checkStop();
  if (output.rowsSoFar() >= enoughRows_) return 0;
  int64_t count = std::min(BLOCK_ROWS, rowsInTask_ - rowsSeen_);
  for (ColumnReader& reader : readers_) reader.seek(morsel_->start + rowsSeen_, count);
  firstRow = morsel_->position + rowsSeen_;
  rowsSeen_ += count;
  return count;
}

void Worker::emit(Selection rows, const void* const* arrays) {
  int64_t emitted = output.rowsSoFar() + rows.count;
  int64_t expected = emitted * rowsInTask_ / rowsSeen_;
  if (rowsSeen_ < rowsInTask_) expected = std::min({expected + expected / 8, rowsInTask_, enoughRows_});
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
