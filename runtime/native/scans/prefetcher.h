#pragma once

#include "columns/column.h"

namespace fuseq {

// Asks for the memory of some rows of a batch before they are read.
class Prefetcher {
 public:
  explicit Prefetcher(size_t columns) : places_(columns) {}

  void open(const Batch& batch);

  // `rows` count from the batch's row `start`. Of strings, this asks for the offsets.
  void fetch(size_t column, int64_t start, Selection rows) const;

  // The same for the columns that the pipeline has lately read for a fair share of its rows.
  void fetchWanted(int64_t start, Selection rows) const;
  // The bytes of their strings. It reads the offsets, so it comes a while later.
  void fetchWantedBytes(int64_t start, Selection rows) const;

  void countGiven(int64_t rows);
  void countWanted(size_t column, int64_t rows) { places_[column].wantedRows += rows; }

 private:
  struct Place {
    const uint8_t* values = nullptr;
    // It is 0 if there is nothing to fetch by the row.
    size_t width = 0;
    // Null unless the values are offsets into these.
    const uint8_t* bytes = nullptr;
    int64_t wantedRows = 0;
    bool isWanted = true;
  };

  std::vector<Place> places_;
  int64_t givenRows_ = 0;
};

}  // namespace fuseq
