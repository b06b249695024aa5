#pragma once

#include "joins/dealer.h"
#include "joins/join_round.h"

namespace fuseq {

// Joins two sides of any size, in no order, with one table at a time. A pair of piles of which neither fits is dealt to
// smaller pairs by a hash of its keys. If it has only one key, a side is built a block at a time.
class PartitionedJoin {
 public:
  // At least one side must be complete.
  PartitionedJoin(JoinSpace& space, JoinShape shape, Pile left, Pile right, Feed feed);

  // Gives nothing once all rows have been joined.
  std::optional<Need> next();

 private:
  struct Pair {
    Pile sides[2];
    int depth = 0;
    // Set once it is joined in blocks of that side.
    std::optional<size_t> blockSide{};
  };
  enum class Step { choose, dealBuilt, probe };

  size_t tableBytesOf(size_t side, PileSize size) const { return JoinTable::bytesFor(shape_, side, size); }
  bool givesNothing(const Pair& pair) const;
  void choose();
  void startBlock();
  void startDealing(size_t side, std::vector<uint32_t> routes, uint32_t routeOfNulls);
  void keepWhatFits();
  std::optional<Need> probe();
  void endRound();

  JoinSpace& space_;
  const JoinShape shape_;
  const Feed feed_;
  std::vector<Pair> pairs_;
  Step step_ = Step::choose;
  Pair pair_;
  size_t built_ = 0;
  uint64_t salt_ = 0;
  // What the pair is dealt to. The dealer has one more part: the built rows with a null key, or the rows to probe now.
  std::vector<Pair> parts_;
  std::optional<Dealer> dealer_;
  std::optional<JoinRound> round_;
  Pile ready_;
  size_t dose_ = 0;
};

}  // namespace fuseq
