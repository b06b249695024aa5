#pragma once

#include "joins/partitioned_join.h"

namespace fuseq {

// A join that keeps the order of its left rows, and whose right side does not fit in memory. Each left row has at most
// one partner. So the left rows are numbered, a join in no order finds their partners, and those are dealt to ranges of
// the numbers. Then each range in turn is joined with its partners by number.
class OrderedJoin {
 public:
  // The right side must be complete.
  OrderedJoin(JoinSpace& space, const JoinShape& shape, Pile left, Pile right);

  // Gives nothing once all rows have been joined.
  std::optional<Need> next();

 private:
  struct Range {
    int64_t first;
    Pile rows{}, partners{};
  };
  enum class Step { number, find, choose, deal, probe };

  std::optional<Need> number();
  void numberMorsel(const Morsel& morsel, Pile& numbered);
  void startFinding();
  void dealPartners(Worker& worker, RowSplitter& splitter, Morsel& morsel);
  void choose();
  void startDealing(Dealer::Deal deal);
  void findRanges(const void* positions, int64_t count, uint32_t* parts) const;

  JoinSpace& space_;
  JoinShape finding_, placing_;
  Pile left_, right_;
  const std::shared_ptr<SpillFile> numberedFile_ = space_.makeFile();
  Step step_ = Step::number;
  std::vector<Morsel> numbering_;
  std::vector<Pile> numbered_;
  int64_t leftRows_ = 0;
  std::optional<PartitionedJoin> finder_;
  // The last comes next.
  std::vector<Range> ranges_;
  Range range_{0};
  std::vector<Range> parts_;
  std::vector<int64_t> firsts_;
  std::optional<Dealer> dealer_;
  std::optional<JoinRound> round_;
};

}  // namespace fuseq
