#include "scan_source.h"

#include <numeric>

#include "profiling/figures.h"

namespace fuseq {

ScanSource::ScanSource(Budget& budget, const StagePlan& plan, Worker& worker, const std::vector<ColumnFilter>& filters,
                       StageFigures* figures)
    : plan_(plan), worker_(worker), filters_(filters), figures_(figures), reader_(budget, plan.inputs) {
  worker.selection = selection_;
  worker.live = live_;
}

void ScanSource::open(Morsel& morsel) {
  morsel_ = &morsel;
  rowsSeen_ = 0;
  batchStart_ = -morsel.start;
  batchEnd_ = morsel.piece ? 0 : morsel.rows;
  latestColumn_ = -1;
  if (morsel.piece) {
    morsel.piece->open(decoder_);
  } else {
    reader_.open(*morsel.batch);
  }
  recordTrials();
  // The best go first, and each gets a new chance, as sorted data may suit it only here.
  while (trials_.size() < filters_.size()) trials_.push_back({trials_.size()});
  std::ranges::sort(trials_, {}, &Trial::passRate);
  for (Trial& trial : trials_) trial = {trial.filter};
}

int64_t ScanSource::nextBlock() {
  while (rowsSeen_ < morsel_->rows) {
    if (rowsSeen_ == batchEnd_) nextBatch();
    int64_t count = std::min(BLOCK_ROWS, batchEnd_ - rowsSeen_);
    reader_.seek(rowsSeen_ - batchStart_, count);
    if (figures_ && !morsel_->piece) figures_->bitsIn += bitsOf(*morsel_->batch, rowsSeen_ - batchStart_, count);
    worker_.firstRow = morsel_->position + rowsSeen_;
    rowsSeen_ += count;
    if (!plan_.takesFilters || (worker_.selectedCount = applyFilters(count)) > 0) return count;
  }
  return 0;
}

void ScanSource::nextBatch() {
  worker_.checkStop();
  latestColumn_ = -1;
  batchStart_ = rowsSeen_;
  int64_t rows = decoder_->nextBatch();
  if (rows <= 0 || rows > morsel_->rows - rowsSeen_) badInput(-1, "it does not have the rows that it had a moment ago");
  batchEnd_ = rowsSeen_ + rows;
  isOpen_.assign(plan_.inputs.size(), false);
}

void ScanSource::openDecoded(size_t index) {
  latestColumn_ = index;
  if (std::exchange(isOpen_[index], true)) return;
  const PartInfo& part = *morsel_->piece->part;
  const Column& column = part.slots[index] < 0 ? part.constants->columns[index] : decoder_->column(part.slots[index]);
  reader_[index].open(column);
  if (figures_) figures_->bitsIn += bitsOf(column, 0, batchEnd_ - batchStart_);
  if (plan_.inputs[index].nullable || !column.hasNulls()) return;
  for (int64_t row = 0; row < batchEnd_ - batchStart_; row++) {
    if (!column.isValid(row)) unexpectedNull(row);
  }
}

void ScanSource::locate(Failure& failure) const {
  const Piece& piece = *morsel_->piece;
  piece.part->blame(failure, failure.origin.column);
  if (latestColumn_ >= 0) failure.origin.column = latestColumn_;
  if (failure.row < 0) return;
  if (failure.line < 0 && decoder_) failure.line = decoder_->lineOf(failure.row);
  failure.row += piece.firstRow + batchStart_;
}

void ScanSource::recordTrials() const {
  for (const Trial& trial : trials_) {
    FilterFigures* figures = filters_[trial.filter].figures;
    if (!figures) return;
    figures->tested += trial.tested;
    figures->dropped += trial.tested - trial.passed;
  }
}

int64_t ScanSource::applyFilters(int64_t count) {
  constexpr int64_t kTrialRows = 4 * BLOCK_ROWS;
  constexpr double kUselessRate = 0.75;
  Selection selected = {nullptr, count};
  for (Trial& trial : trials_) {
    if (trial.tested >= kTrialRows && trial.passRate() > kUselessRate) continue;
    const ColumnFilter& filter = filters_[trial.filter];
    ColumnReader& column = read(filter.column);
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
