#pragma once

#include <deque>

#include "files/parquet/metadata.h"

namespace fuseq::parquet {

// Cuts row groups into pieces.
class Input final : public FileInput {
 public:
  explicit Input(const FileSetup& setup) : setup_(setup) {}

  void add(std::shared_ptr<const Part> part);
  std::optional<Phase> refill(Pieces& pieces) override;

 private:
  struct Waiting {
    std::shared_ptr<const Part> part;
    const RowGroup* group;
    int64_t rowsCut = 0;
  };

  bool mayNotFit() const;
  void measurePages();

  const FileSetup setup_;
  std::deque<Waiting> waiting_;
  // How many threads have room for the pages of the waiting groups, once that has been measured.
  std::optional<size_t> mostThreads_;
};

}  // namespace fuseq::parquet
