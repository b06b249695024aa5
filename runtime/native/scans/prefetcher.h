#pragma once

#include "columns/column.h"

namespace fuseq {

// Asks for the memory of some rows of a batch before they are read.
class Prefetcher {
 public:
  explicit Prefetcher(size_t columns) : places_(columns) {}

  void open(const Batch& batch);

  // The scan has come to the batch's row `start`, after `seen` of a morsel's `rows`.
  void reach(int64_t start, int64_t seen, int64_t rows) {
    if (seen % kStrideRows == 0 && rows > kStrideRows) touchPages(start, seen == 0 ? 0 : kStrideRows, rows - seen);
  }

  // `rows` count from the batch's row `start`. Of strings, this asks for the offsets.
  void fetch(size_t column, int64_t start, Selection rows) const;

  // The same for the columns that the pipeline has lately read for a fair share of its rows.
  void fetchWanted(int64_t start, Selection rows) const;
  // The bytes of their strings. It reads the offsets, so it comes a while later.
  void fetchWantedBytes(int64_t start, Selection rows) const;

  void countGiven(int64_t rows);
  void countRead(size_t column, int64_t rows) {
    places_[column].readRows += rows;
    if (!isSifting) places_[column].wantedRows += rows;
  }

  // While it is set, reads are those of filters.
  bool isSifting = false;

 private:
  static constexpr int64_t kStrideRows = 16 * BLOCK_ROWS;

  void touchPages(int64_t start, int64_t skipped, int64_t rowsLeft);

  struct Place {
    const uint8_t* values = nullptr;
    // It is 0 if there is nothing to fetch by the row.
    size_t width = 0;
    // Null unless the values are offsets into these.
    const uint8_t* bytes = nullptr;
    // By anything in this stride, and by the pipeline since the last review.
    int64_t readRows = 0, wantedRows = 0;
    bool isWanted = true;
  };

  std::vector<Place> places_;
  int64_t givenRows_ = 0;
};

}  // namespace fuseq
