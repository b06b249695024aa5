#include "joins/join_sides.h"
#include "joins/ordered_join.h"
#include "profiling/figures.h"

namespace fuseq {
namespace {

class JoinSupply final : public Supply {
 public:
  JoinSupply(Stage& stage, std::deque<Stage>& stages) : stage_(stage), sides_(stage, stages), space_(stage, stages) {}

  Need refill() override {
    if (!round_ && !partitioned_ && !ordered_) {
      if (auto need = sides_.decide()) return *need;
      start();
    }
    stage_.expectedRows = sides_.side(1 - sides_.built()).from.expectedOutput();
    if (auto need = round_ ? joinAtOnce() : partitioned_ ? partitioned_->next() : ordered_->next()) return *need;
    // The sink may need the room for its phases.
    space_.setProbing(nullptr);
    round_.reset();
    stage_.endInput();
    return {};
  }

  std::unique_ptr<BlockSource> makeSource(Worker& worker) override { return space_.makeSource(worker); }
  int64_t fanOut() const override { return space_.fanOut(); }

 private:
  Pile pileOf(size_t side) const { return {.inbox = &sides_.side(side)}; }

  void start() {
    JoinShape shape = {*stage_.plan().join, {sides_.typesOf(0), sides_.typesOf(1)}, !!stage_.options().share.seed};
    size_t built = sides_.built();
    if (space_.fits(JoinTable::bytesFor(shape, built, pileOf(built).size()))) {
      round_.emplace(space_, std::move(shape), built, pileOf(built));
      return;
    }
    space_.isPartitioned = true;
    if (StageFigures* figures = stage_.options().figures) figures->joinTable = "partitioned";
    if (shape.plan.ordered) {
      ordered_.emplace(space_, shape, pileOf(0), pileOf(1));
    } else {
      partitioned_.emplace(space_, std::move(shape), pileOf(0), pileOf(1), feedOfStage(stage_));
    }
  }

  std::optional<Need> joinAtOnce() {
    if (auto need = round_->build()) return need;
    if (auto need = sides_.feed()) return need;
    return round_->giveBuiltRows();
  }

  Stage& stage_;
  JoinSides sides_;
  JoinSpace space_;
  std::optional<JoinRound> round_;
  std::optional<PartitionedJoin> partitioned_;
  std::optional<OrderedJoin> ordered_;
};

}  // namespace

std::unique_ptr<Supply> makeJoinSupply(Stage& stage, std::deque<Stage>& stages) {
  return std::make_unique<JoinSupply>(stage, stages);
}

}  // namespace fuseq
