#pragma once

#include "writers/outlet.h"
#include "writers/slices.h"

namespace fuseq {

// Keeps only the first and the last rows of a result.
class Preview final : public Outlet {
 public:
  Preview(Budget& budget, std::vector<ColumnType> types, int64_t headRows, int64_t tailRows)
      : budget_(budget), types_(std::move(types)), headRoom_(headRows), tailRows_(tailRows) {}

  size_t nextWave(std::deque<BatchPtr>& batches, bool isLast) override;
  // The text of each of their cells, row after row.
  std::vector<std::optional<std::string>> cells() const;

 private:
  Budget& budget_;
  const std::vector<ColumnType> types_;
  int64_t headRoom_;
  const int64_t tailRows_;
  // A slice for each row.
  std::deque<Slice> head_, tail_;
};

}  // namespace fuseq
