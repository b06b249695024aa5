#include "writers/preview.h"

#include "writers/text/value_text.h"

namespace fuseq {

size_t Preview::nextWave(std::deque<BatchPtr>& batches, bool) {
  for (; !batches.empty(); batches.pop_front()) {
    const BatchPtr& batch = batches.front();
    int64_t row = 0;
    for (; row < batch->rows && headRoom_ > 0; row++, headRoom_--) head_.push_back({batch, row, 1});
    for (row = std::max(row, batch->rows - tailRows_); row < batch->rows; row++) tail_.push_back({batch, row, 1});
    while (std::ssize(tail_) > tailRows_) tail_.pop_front();
  }
  return 0;
}

std::vector<std::optional<std::string>> Preview::cells() const {
  std::vector<std::optional<std::string>> cells;
  for (const auto* rows : {&head_, &tail_}) {
    for (const Slice& row : *rows) {
      for (size_t i = 0; i < types_.size(); i++) {
        Cell cell = cellAt(row.batch->columns[i], types_[i], row.start);
        cells.push_back(cell ? std::optional(ValuePrinter(types_[i]).toText(*cell, budget_)) : std::nullopt);
      }
    }
  }
  return cells;
}

}  // namespace fuseq
