#pragma once

#include "columns/reader.h"
#include "files/piece.h"
#include "joins/key_filter.h"
#include "worker.h"

namespace fuseq {

struct FilterFigures;
struct StageFigures;
class Prefetcher;
class Sifter;

// See SIEVE in the contract.
using Sieve = int64_t (*)(Context*, int32_t*, int64_t, uint8_t*);

struct ColumnFilter {
  size_t column;
  std::shared_ptr<const KeyFilter> keys;
  // Null unless the run is recorded.
  FilterFigures* figures = nullptr;
};

// Reads batches and pieces of files block by block, without the rows that run-time filters or a sieve rule out.
class ScanSource final : public BlockSource {
 public:
  // More filters may come between tasks. The bytes that it reads are counted in `figures`, if those are given.
  ScanSource(Budget& budget, const StagePlan& plan, Worker& worker, const std::vector<ColumnFilter>& filters,
             StageFigures* figures = nullptr);
  ~ScanSource() override;

  void open(Morsel& morsel) override;
  int64_t nextBlock() override;
  int64_t rowsSeen() const override { return rowsSeen_; }

  const void* values(size_t column, Selection wanted) override;
  const uint8_t* validity(size_t column) override { return read(column).validity(); }
  const uint64_t* keyWords(size_t column, Selection wanted) override;
  Codes codes(size_t column) override;
  void test(size_t column, StringTest test, Selection wanted, uint8_t* results) override;

  void useSieve(Sieve sieve, uint64_t columns);
  // Makes these rows of the batch the block that is read.
  void seek(int64_t start, int64_t count) {
    if (start == blockStart_) return;
    blockStart_ = start;
    blockRows_ = count;
    reader_.seek(start, count);
  }
  Kind kindOf(size_t column) const { return plan_.inputs[column].kind; }

  // Makes a failure that came while a piece was read say where in its file it is.
  void locate(Failure& failure) const;

 private:
  ColumnReader& read(size_t column) {
    if (morsel_->piece) openDecoded(column);
    return reader_[column];
  }
  void openDecoded(size_t column);
  void nextBatch();
  Sifter& sifter();

  const StagePlan& plan_;
  Worker& worker_;
  const std::vector<ColumnFilter>& filters_;
  StageFigures* const figures_;
  const std::unique_ptr<Prefetcher> prefetcher_;
  std::unique_ptr<Sifter> sifter_;
  RowReader reader_;
  // For each column of a batch, its values if they need neither a conversion nor a check.
  std::vector<const uint8_t*> plain_;
  const Morsel* morsel_ = nullptr;
  int64_t rowsSeen_ = 0;
  // The rows of the morsel that the current batch has, and where its row 0 would be in the morsel.
  int64_t batchEnd_ = 0;
  int64_t batchStart_ = 0;
  int64_t blockStart_ = -1, blockRows_ = 0;
  std::unique_ptr<Decoder> decoder_;
  std::vector<uint8_t> isOpen_;
  int64_t latestColumn_ = -1;
};

}  // namespace fuseq
