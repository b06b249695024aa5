#pragma once

#include "columns/reader.h"
#include "files/piece.h"
#include "joins/key_filter.h"
#include "worker.h"

namespace fuseq {

struct FilterFigures;
struct StageFigures;

struct ColumnFilter {
  size_t column;
  std::shared_ptr<const KeyFilter> keys;
  // Null unless the run is recorded.
  FilterFigures* figures = nullptr;
};

// Reads batches and pieces of files block by block, without the rows that run-time filters rule out.
class ScanSource final : public BlockSource {
 public:
  // More filters may come between tasks. The bytes that it reads are counted in `figures`, if those are given.
  ScanSource(Budget& budget, const StagePlan& plan, Worker& worker, const std::vector<ColumnFilter>& filters,
             StageFigures* figures = nullptr);
  ~ScanSource() override { recordTrials(); }

  void open(Morsel& morsel) override;
  int64_t nextBlock() override;
  int64_t rowsSeen() const override { return rowsSeen_; }

  const void* values(size_t column, Selection wanted) override { return read(column).values(wanted); }
  const uint8_t* validity(size_t column) override { return read(column).validity(); }
  const uint64_t* keyWords(size_t column, Selection wanted) override { return read(column).keyWords(wanted); }
  Codes codes(size_t column) override { return read(column).dictionaryCodes(); }
  void test(size_t column, StringTest test, Selection wanted, uint8_t* results) override {
    read(column).test(&worker_, test, wanted, results);
  }

  // Makes a failure that came while a piece was read say where in its file it is.
  void locate(Failure& failure) const;

 private:
  // How a filter has done in the last rows that it saw.
  struct Trial {
    size_t filter;
    int64_t tested = 0;
    int64_t passed = 0;

    double passRate() const { return tested == 0 ? 0 : static_cast<double>(passed) / tested; }
  };

  ColumnReader& read(size_t column) {
    if (morsel_->piece) openDecoded(column);
    return reader_[column];
  }
  void openDecoded(size_t column);
  void nextBatch();
  int64_t applyFilters(int64_t count);
  void recordTrials() const;

  const StagePlan& plan_;
  Worker& worker_;
  const std::vector<ColumnFilter>& filters_;
  StageFigures* const figures_;
  std::vector<Trial> trials_;
  RowReader reader_;
  const Morsel* morsel_ = nullptr;
  int64_t rowsSeen_ = 0;
  // The rows of the morsel that the current batch has, and where its row 0 would be in the morsel.
  int64_t batchEnd_ = 0;
  int64_t batchStart_ = 0;
  std::unique_ptr<Decoder> decoder_;
  std::vector<uint8_t> isOpen_;
  int64_t latestColumn_ = -1;
  // Generated code narrows these in place, and its vector stores run a little past the end.
  alignas(64) int32_t selection_[BLOCK_ROWS + MAX_LANES];
  alignas(64) uint8_t live_[BLOCK_ROWS + MAX_LANES];
};

}  // namespace fuseq
