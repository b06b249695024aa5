#pragma once

#include "exchange/hash_split.h"
#include "joins/join_space.h"
#include "joins/pile.h"

namespace fuseq {

// Deals rows to parked piles, a bounded amount in each phase. Its tasks are lanes, which keep their open batches from
// phase to phase. Under a small limit there are fewer lanes than threads, or batches would be tiny.
class Dealer {
 public:
  struct Lane {
    std::optional<RowSplitter> splitter;
    std::vector<Pile> piles;
  };
  // Passes the rows that a morsel in memory stands for to the lane's splitter.
  using Deal = std::function<void(Worker&, Lane&, Morsel&)>;

  static size_t mostParts(const JoinSpace& space);

  // The batches of `heldPart` stay in memory, and should be taken after each phase.
  Dealer(JoinSpace& space, std::vector<ColumnType> types, size_t parts, Deal deal, size_t heldPart = SIZE_MAX);

  // Takes some of what `from` has at hand. It gives nothing once all that is dealt.
  std::optional<Need> deal(Pile& from);
  // Closes the open batches, if there are any.
  std::optional<Need> flush();
  Pile take(size_t part);

 private:
  void runLane(Worker& worker, size_t lane);

  JoinSpace& space_;
  const std::vector<ColumnType> types_;
  const Deal deal_;
  const std::shared_ptr<SpillFile> file_;
  const size_t heldPart_;
  std::vector<Lane> lanes_;
  size_t batchBytes_;
  std::deque<Morsel> waiting_;
  std::vector<Morsel> dose_;
  std::atomic<size_t> next_{0};
  bool isOpen_ = false;
};

}  // namespace fuseq
