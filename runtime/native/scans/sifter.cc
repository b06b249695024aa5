#include "scans/sifter.h"

#include <bit>

#include "profiling/figures.h"

namespace fuseq {

Sifter::Sifter(ScanSource& source, Worker& worker, const std::vector<ColumnFilter>& filters, Prefetcher& prefetcher)
    : source_(source), worker_(worker), filters_(filters), prefetcher_(prefetcher) {}

void Sifter::useSieve(Sieve sieve, uint64_t columns) {
  if (!std::exchange(sieve_, sieve)) trials_.push_back({kSieve});
  sieveColumns_ = columns;
}

void Sifter::open(const Morsel& morsel) {
  constexpr int64_t kLongestLead = 3;
  recordTrials();
  // The best go first, and each gets a new chance, as sorted data may suit it only here.
  for (size_t filter = trials_.size() - (sieve_ != nullptr); filter < filters_.size(); filter++)
    trials_.push_back({filter});
  std::ranges::sort(trials_, {}, &Trial::passRate);
  for (Trial& trial : trials_) trial = {trial.filter};
  morsel_ = &morsel;
  given_ = started_ = 0;
  // What was just decoded is in the cache.
  bool looksAhead = !morsel.piece && !trials_.empty() && morsel.rows > 4 * BLOCK_ROWS;
  lead_ = looksAhead ? std::min<int64_t>(kLongestLead, (kRing - 1) / (trials_.size() + 1)) : 0;
}

bool Sifter::next(int64_t start, int64_t count) {
  int64_t block = given_++;
  RowSet& rows = ring_[block % kRing];
  prefetcher_.isSifting = true;
  if (lead_ > 0) runAhead(block);
  if (started_ == block) rows.fill(count), started_++;
  for (size_t step = 0; step < trials_.size(); step++) {
    if (trials_[step].nextBlock == block) runStep(step, start, rows);
  }
  prefetcher_.isSifting = false;
  if (rows.count == 0) return false;
  prefetcher_.countGiven(rows.count);
  rows.spread(live_);
  worker_.selection = rows.rows;
  worker_.live = live_;
  worker_.selectedCount = rows.count;
  return true;
}

void Sifter::runAhead(int64_t block) try {
  int64_t last = (morsel_->rows - 1) / BLOCK_ROWS;
  int64_t reach = block + lead_ * (trials_.size() + 1);
  for (; started_ <= std::min(reach, last); started_++)
    ring_[started_ % kRing].fill(std::min(BLOCK_ROWS, morsel_->rows - started_ * BLOCK_ROWS));
  for (size_t step = 0; step < trials_.size(); step++, reach -= lead_) {
    for (int64_t& next = trials_[step].nextBlock; next <= std::min(reach, last);)
      runStep(step, startOf(next), ring_[next % kRing]);
  }
  const RowSet& rows = ring_[reach % kRing];
  if (reach <= last && rows.isListed) prefetcher_.fetchWantedBytes(startOf(reach), rows.selection());
} catch (const Failure&) {
  // It comes again in its turn, unless an earlier row ends the query.
  lead_ = 0;
}

void Sifter::runStep(size_t step, int64_t start, RowSet& rows) {
  Trial& trial = trials_[step];
  if (int64_t tested = rows.count; tested > 0 && !trial.isUseless()) {
    source_.seek(start, rows.size);
    apply(trial, rows);
    trial.tested += tested;
    trial.passed += rows.count;
    if (rows.count > 0 && 4 * rows.count < rows.size) rows.list();
    if (lead_ > 0 && rows.isListed) fetchFor(step + 1, start, rows.selection());
  }
  trial.nextBlock++;
}

void Sifter::apply(const Trial& trial, RowSet& rows) {
  uint64_t passing[kBlockWords] = {};
  auto* bits = reinterpret_cast<uint8_t*>(passing);
  if (trial.filter == kSieve) {
    int64_t count = sieve_(&worker_, rows.isListed ? rows.rows : nullptr, rows.selection().count, bits);
    if (rows.isListed) rows.count = count;
  } else {
    const ColumnFilter& filter = filters_[trial.filter];
    const void* values = source_.values(filter.column, rows.selection());
    Kind kind = source_.kindOf(filter.column);
    if (rows.isListed) {
      rows.count = filter.keys->select(kind, values, rows.selection(), rows.rows);
    } else {
      filter.keys->test(kind, values, rows.size, bits);
    }
  }
  if (!rows.isListed) rows.keep(passing);
}

void Sifter::fetchFor(size_t step, int64_t start, Selection rows) const {
  while (step < trials_.size() && trials_[step].isUseless()) step++;
  if (step == trials_.size()) return prefetcher_.fetchWanted(start, rows);
  if (trials_[step].filter != kSieve) return prefetcher_.fetch(filters_[trials_[step].filter].column, start, rows);
  for (uint64_t rest = sieveColumns_; rest; rest &= rest - 1) prefetcher_.fetch(std::countr_zero(rest), start, rows);
}

void Sifter::recordTrials() const {
  for (const Trial& trial : trials_) {
    FilterFigures* figures = trial.filter == kSieve ? nullptr : filters_[trial.filter].figures;
    if (!figures) continue;
    figures->tested += trial.tested;
    figures->dropped += trial.tested - trial.passed;
  }
}

}  // namespace fuseq
