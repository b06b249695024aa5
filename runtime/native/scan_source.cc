#include "scan_source.h"

#include "abi_scans.h"
#include "columns/scaled.h"
#include "profiling/figures.h"
#include "scans/sifter.h"

namespace fuseq {
namespace {

const uint8_t* plainValues(const Column& column, const ColumnType& type) {
  bool isChecked = type.kind == Kind::string || type.kind == Kind::bool_ || type.kind == Kind::int_;
  bool isPlain =
      !isChecked && !column.dictionary && column.layout == naturalLayout(type.kind) && !isScaled(column, type);
  return isPlain ? column.values.data() : nullptr;
}

}  // namespace

ScanSource::ScanSource(Budget& budget, const StagePlan& plan, Worker& worker, const std::vector<ColumnFilter>& filters,
                       StageFigures* figures)
    : plan_(plan),
      worker_(worker),
      filters_(filters),
      figures_(figures),
      prefetcher_(std::make_unique<Prefetcher>(plan.inputs.size())),
      reader_(budget, plan.inputs),
      plain_(plan.inputs.size()) {
  if (plan.takesFilters) sifter();
}

ScanSource::~ScanSource() = default;

Sifter& ScanSource::sifter() {
  if (!sifter_) sifter_ = std::make_unique<Sifter>(*this, worker_, filters_, *prefetcher_);
  return *sifter_;
}

void ScanSource::useSieve(Sieve sieve, uint64_t columns) { sifter().useSieve(sieve, columns); }

void ScanSource::open(Morsel& morsel) {
  morsel_ = &morsel;
  rowsSeen_ = 0;
  batchStart_ = -morsel.start;
  batchEnd_ = morsel.piece ? 0 : morsel.rows;
  latestColumn_ = blockStart_ = -1;
  if (morsel.piece) {
    morsel.piece->open(decoder_);
  } else {
    reader_.open(*morsel.batch);
    prefetcher_->open(*morsel.batch);
  }
  for (size_t i = 0; i < plain_.size(); i++)
    plain_[i] = morsel.piece ? nullptr : plainValues(morsel.batch->columns[i], plan_.inputs[i]);
}

int64_t ScanSource::nextBlock() {
  if (sifter_ && rowsSeen_ == 0) sifter_->open(*morsel_);
  while (rowsSeen_ < morsel_->rows) {
    if (rowsSeen_ == batchEnd_) nextBatch();
    int64_t start = rowsSeen_ - batchStart_, count = std::min(BLOCK_ROWS, batchEnd_ - rowsSeen_);
    if (figures_ && !morsel_->piece) figures_->bitsIn += bitsOf(*morsel_->batch, start, count);
    if (!morsel_->piece) prefetcher_->reach(start, rowsSeen_, morsel_->rows);
    worker_.firstRow = morsel_->position + rowsSeen_;
    rowsSeen_ += count;
    if (sifter_ && !sifter_->next(start, count)) continue;
    seek(start, count);
    return count;
  }
  return 0;
}

const void* ScanSource::values(size_t column, Selection wanted) {
  prefetcher_->countRead(column, wanted.count);
  // Vector loops would read past the end of a ragged block.
  if (plain_[column] && blockRows_ % MAX_LANES == 0) return plain_[column] + blockStart_ * plan_.inputs[column].width();
  return read(column).values(wanted);
}

const uint64_t* ScanSource::keyWords(size_t column, Selection wanted) {
  prefetcher_->countRead(column, wanted.count);
  return read(column).keyWords(wanted);
}

Codes ScanSource::codes(size_t column) {
  Codes codes = read(column).dictionaryCodes();
  if (codes.codes) prefetcher_->countRead(column, blockRows_);
  return codes;
}

void ScanSource::test(size_t column, StringTest test, Selection wanted, uint8_t* results) {
  prefetcher_->countRead(column, wanted.count);
  read(column).test(&worker_, test, wanted, results);
}

void ScanSource::nextBatch() {
  worker_.checkStop();
  latestColumn_ = blockStart_ = -1;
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

}  // namespace fuseq

void fq_useSieve(Context* context, fuseq::Sieve sieve, uint64_t columns) {
  static_cast<fuseq::ScanSource&>(static_cast<fuseq::Worker*>(context)->source()).useSieve(sieve, columns);
}
