#pragma once

#include "scan_source.h"
#include "scans/prefetcher.h"
#include "scans/row_set.h"

namespace fuseq {

// Takes a scan's blocks through its run-time filters and its pipeline's sieve. In a batch, each of these works a few
// blocks ahead of the next, and asks for the memory of the rows that pass. So few rows cost few misses, and nothing
// waits for those.
class Sifter {
 public:
  Sifter(ScanSource& source, Worker& worker, const std::vector<ColumnFilter>& filters, Prefetcher& prefetcher);
  ~Sifter() { recordTrials(); }

  void useSieve(Sieve sieve, uint64_t columns);
  void open(const Morsel& morsel);

  // Sifts the morsel's next block, and gives the worker what is left of it. It says whether there is any.
  bool next(int64_t start, int64_t count);

 private:
  static constexpr int64_t kRing = 16;
  static constexpr size_t kSieve = SIZE_MAX;

  // How a filter has done in this morsel.
  struct Trial {
    size_t filter;
    int64_t tested = 0;
    int64_t passed = 0;
    int64_t nextBlock = 0;

    double passRate() const { return tested == 0 ? 0 : static_cast<double>(passed) / tested; }
    bool isUseless() const { return filter != kSieve && tested >= 4 * BLOCK_ROWS && 4 * passed > 3 * tested; }
  };

  void runAhead(int64_t block);
  void runStep(size_t step, int64_t start, RowSet& rows);
  void apply(const Trial& trial, RowSet& rows);
  void fetchFor(size_t step, int64_t start, Selection rows) const;
  void recordTrials() const;
  int64_t startOf(int64_t block) const { return morsel_->start + block * BLOCK_ROWS; }

  ScanSource& source_;
  Worker& worker_;
  const std::vector<ColumnFilter>& filters_;
  Prefetcher& prefetcher_;
  Sieve sieve_ = nullptr;
  uint64_t sieveColumns_ = 0;
  std::vector<Trial> trials_;
  const Morsel* morsel_ = nullptr;
  // How many blocks each step is ahead of the next.
  int64_t lead_ = 0;
  // Of the morsel's blocks, how many have been given, and how many have their place in the ring.
  int64_t given_ = 0, started_ = 0;
  RowSet ring_[kRing];
  // Generated code narrows it in place.
  alignas(64) uint8_t live_[BLOCK_ROWS + MAX_LANES];
};

}  // namespace fuseq
