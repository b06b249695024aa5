#include "scan_source.h"

#include <numeric>

namespace fuseq {

ScanSource::ScanSource(Budget& budget, const StagePlan& plan, Worker& worker, const std::vector<ColumnFilter>& filters)
    : plan_(plan), worker_(worker), filters_(filters), reader_(budget, plan.inputs) {
  worker.selection = selection_;
  worker.live = live_;
}

void ScanSource::open(Morsel& morsel) {
  morsel_ = &morsel;
  rowsSeen_ = 0;
  reader_.open(*morsel.batch);
  // The best go first, and each gets a new chance, as sorted data may suit it only here.
  while (trials_.size() < filters_.size()) trials_.push_back({trials_.size()});
  std::ranges::sort(trials_, {}, &Trial::passRate);
  for (Trial& trial : trials_) trial = {trial.filter};
}

int64_t ScanSource::nextBlock() {
  while (rowsSeen_ < morsel_->rows) {
    int64_t count = std::min(BLOCK_ROWS, morsel_->rows - rowsSeen_);
    reader_.seek(morsel_->start + rowsSeen_, count);
    worker_.firstRow = morsel_->position + rowsSeen_;
    rowsSeen_ += count;
    if (!plan_.takesFilters || (worker_.selectedCount = applyFilters(count)) > 0) return count;
  }
  return 0;
}

int64_t ScanSource::applyFilters(int64_t count) {
  constexpr int64_t kTrialRows = 4 * BLOCK_ROWS;
  constexpr double kUselessRate = 0.75;
  Selection selected = {nullptr, count};
  for (Trial& trial : trials_) {
    if (trial.tested >= kTrialRows && trial.passRate() > kUselessRate) continue;
    const ColumnFilter& filter = filters_[trial.filter];
    ColumnReader& column = reader_[filter.column];
    trial.tested += selected.count;
    selected = {selection_, filter.keys->select(column.type().kind, column.values(selected), selected, selection_)};
    trial.passed += selected.count;
    if (selected.count == 0) return 0;
  }
  memset(live_, 0, sizeof live_);
  if (selected.rows) {
    selected.forEach([this](int64_t row, int64_t) { live_[row] = 1; });
  } else {
    memset(live_, 1, count);
    std::iota(selection_, selection_ + count, 0);
  }
  return selected.count;
}

}  // namespace fuseq
