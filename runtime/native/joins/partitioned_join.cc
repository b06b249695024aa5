#include "joins/partitioned_join.h"

namespace fuseq {
namespace {

constexpr size_t kFewestParts = 8;
// Only keys that were made to collide are still together by then.
constexpr int kDeepestSplit = 16;

}  // namespace

PartitionedJoin::PartitionedJoin(JoinSpace& space, JoinShape shape, Pile left, Pile right, Feed feed)
    : space_(space), shape_(std::move(shape)), feed_(std::move(feed)) {
  pairs_.push_back({{std::move(left), std::move(right)}});
}

std::optional<Need> PartitionedJoin::next() {
  for (;;) {
    switch (step_) {
      case Step::choose:
        if (pairs_.empty()) return std::nullopt;
        choose();
        break;
      case Step::dealBuilt:
        if (auto need = dealer_->deal(pair_.sides[built_])) return need;
        if (auto need = dealer_->flush()) return need;
        keepWhatFits();
        break;
      case Step::probe:
        if (auto need = round_->build()) return need;
        if (auto need = probe()) return need;
        if (auto need = round_->giveBuiltRows()) return need;
        endRound();
    }
  }
}

bool PartitionedJoin::givesNothing(const Pair& pair) const {
  auto gives = [&](size_t side) {
    return !pair.sides[side].isEmpty() && (shape_.keepsUnmatched(side) || !pair.sides[1 - side].isEmpty());
  };
  return !gives(0) && !gives(1);
}

void PartitionedJoin::choose() {
  pair_ = std::move(pairs_.back());
  pairs_.pop_back();
  step_ = Step::probe;
  if (pair_.blockSide) return startBlock();
  size_t bytes[2];
  for (size_t side : {0, 1}) bytes[side] = tableBytesOf(side, pair_.sides[side].size());
  built_ = pair_.sides[0].awaited() || (!pair_.sides[1].awaited() && bytes[1] <= bytes[0]);
  if (space_.fits(bytes[built_])) {
    round_.emplace(space_, shape_, built_, std::exchange(pair_.sides[built_], {}));
    return;
  }

  KeySpan hashes = pair_.sides[0].hashes;
  hashes.add(pair_.sides[1].hashes);
  if (pair_.depth > 0 && (hashes.extent() == 0 || pair_.depth == kDeepestSplit)) {
    // A side whose matches matter is the one in blocks, so that its marks go with each table. A full join has two.
    if (shape_.plan.kind == JoinKind::full) pairs_.emplace_back(pair_).blockSide = 1;
    pair_.blockSide = shape_.plan.kind == JoinKind::inner && !shape_.findsPartners ? built_ : 0;
    return startBlock();
  }

  // Parts of a third of the allowance still fit if they are uneven, or if the room shrinks.
  size_t third = space_.allowance() / 3 + 1;
  parts_.assign(std::clamp(bytes[built_] / third, kFewestParts, Dealer::mostParts(space_)), {.depth = pair_.depth + 1});
  std::vector<uint32_t> routes;
  while (routes.size() < parts_.size()) routes.push_back(routes.size());
  salt_ = space_.nextSeed();
  startDealing(built_, std::move(routes), parts_.size());
  step_ = Step::dealBuilt;
}

void PartitionedJoin::startBlock() {
  built_ = *pair_.blockSide;
  Pile& rest = pair_.sides[built_];
  Pile block;
  PileSize size = sizeOf(*rest.batches.front());
  for (size_t allowance = space_.allowance();;) {
    block.batches.push_back(rest.take());
    if (rest.isEmpty()) break;
    size.add(sizeOf(*rest.batches.front()));
    if (tableBytesOf(built_, size) > allowance) break;
  }
  if (!rest.isEmpty()) pairs_.push_back({{pair_.sides[0], pair_.sides[1]}, pair_.depth, built_});
  JoinShape shape = shape_;
  if (shape.plan.kind == JoinKind::full) {
    shape.plan.kind = built_ == 0 ? JoinKind::left : JoinKind::anti;
    shape.keptSide = built_;
  }
  round_.emplace(space_, std::move(shape), built_, std::move(block));
  dose_ = 1;
}

void PartitionedJoin::startDealing(size_t side, std::vector<uint32_t> routes, uint32_t routeOfNulls) {
  if (!shape_.keepsUnmatched(side)) routeOfNulls = RowSplitter::kNoPart;
  auto deal = [this, side, routes = std::move(routes), routeOfNulls](Worker&, Dealer::Lane& lane, Morsel& morsel) {
    const std::vector<size_t>& keys = shape_.plan.sides[side].keys;
    lane.splitter->add(morsel, [&](RowReader& reader, int64_t, int64_t count, uint32_t* parts) {
      uint64_t hashes[BLOCK_ROWS];
      hashKeys(reader, keys, salt_, count, hashes);
      for (int64_t i = 0; i < count; i++) parts[i] = routes[partOfHash(hashes[i], routes.size())];
      for (size_t key : keys) {
        if (shape_.plan.matchNulls || !reader[key].hasNulls()) continue;
        const uint8_t* valid = reader[key].validity();
        for (int64_t i = 0; i < count; i++) parts[i] = valid[i] ? parts[i] : routeOfNulls;
      }
      for (int64_t i = 0; i < count; i++) {
        if (parts[i] < routes.size()) lane.piles[parts[i]].hashes.add(hashes[i]);
      }
    });
  };
  dealer_.emplace(space_, shape_.types[side], parts_.size() + 1, deal, side == built_ ? SIZE_MAX : parts_.size());
}

// The parts that fit together make a table at once, and the other side's rows for them are never written.
void PartitionedJoin::keepWhatFits() {
  uint32_t now = parts_.size();
  Pair nulls;
  nulls.sides[built_] = dealer_->take(now);
  if (!givesNothing(nulls)) pairs_.push_back(std::move(nulls));

  size_t allowance = space_.allowance();
  std::vector<uint32_t> routes(parts_.size(), now);
  Pile kept;
  PileSize keptSize;
  for (uint32_t part = 0; part < now; part++) {
    Pile pile = dealer_->take(part);
    PileSize size = pile.size();
    size.add(keptSize);
    if (pile.isEmpty() || tableBytesOf(built_, size) <= allowance) {
      kept.takeAllOf(pile);
      keptSize = size;
    } else {
      parts_[part].sides[built_] = std::move(pile);
      routes[part] = part;
    }
  }
  round_.emplace(space_, shape_, built_, std::move(kept));
  startDealing(1 - built_, std::move(routes), now);
  step_ = Step::probe;
}

std::optional<Need> PartitionedJoin::probe() {
  Pile& probed = pair_.sides[1 - built_];
  if (dealer_) {
    Pile dealt = dealer_->take(parts_.size());
    ready_.takeAllOf(dealt);
  }
  if (auto need = feed_(dealer_ || pair_.blockSide ? ready_ : probed)) return need;
  if (pair_.blockSide) {
    // One batch is often enough to mark a whole block.
    if (probed.isEmpty() || round_->isSettled()) return std::nullopt;
    while (!probed.isEmpty() && ready_.batches.size() < dose_) ready_.batches.push_back(probed.take());
    dose_ *= 2;
    return Need{};
  }
  if (auto need = dealer_ ? dealer_->deal(probed) : std::nullopt) return need;
  if (Stage* awaited = probed.awaited()) return Need{awaited};
  return dealer_ ? dealer_->flush() : std::nullopt;
}

void PartitionedJoin::endRound() {
  space_.setProbing(nullptr);
  round_.reset();
  for (size_t part = 0; part < parts_.size(); part++) {
    parts_[part].sides[1 - built_] = dealer_->take(part);
    if (!givesNothing(parts_[part])) pairs_.push_back(std::move(parts_[part]));
  }
  parts_.clear();
  dealer_.reset();
  pair_ = {};
  step_ = Step::choose;
}

}  // namespace fuseq
