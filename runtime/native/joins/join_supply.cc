// Decides how a join runs from what its sides really give: which goes first and filters the other,
// and which is built.

#include "joins/filter_maker.h"
#include "joins/probe_source.h"

namespace fuseq {
namespace {

class JoinSupply final : public Supply {
 public:
  JoinSupply(Stage& stage, std::deque<Stage>& stages)
      : stage_(stage),
        stages_(stages),
        budget_(stage.options().budget),
        plan_(*stage.plan().join),
        isExact_(KeyReader::isExact(plan_, typesOf(0), typesOf(1))) {}

  Need refill() override {
    switch (step_) {
      case Step::start: chooseLeader(); [[fallthrough]];
      case Step::finishOne:
        if (Stage* wanted = finishOneSide()) return {wanted};
        [[fallthrough]];
      case Step::filter:
        if (auto phase = filters_ ? filters_->nextPhase() : std::nullopt) return {.phase = phase};
        filters_.reset();
        step_ = Step::compare;
        [[fallthrough]];
      case Step::compare:
        if (!plan_.ordered && !isComplete(1 - first_) && side(1 - first_).rows < side(first_).rows)
          return {&side(1 - first_).from};
        return {.phase = startTable()};
      case Step::index:
        step_ = Step::probe;
        table_->allocateIndex();
        return {.phase = overTable(&JoinTable::indexRows)};
      default: return probe();
    }
  }

  std::unique_ptr<BlockSource> makeSource(Worker& worker) override {
    return std::make_unique<ProbeSource>(budget_, *probing_, worker, isExact_);
  }

  int64_t fanOut() const override { return table_ && table_->hasChains() ? table_->rows() : 1; }

 private:
  enum class Step { start, finishOne, filter, compare, index, probe };

  Inbox& side(size_t index) { return stage_.inboxes[index]; }
  bool isComplete(size_t index) { return side(index).from.isFinished(); }
  const std::vector<ColumnType>& typesOf(size_t index) { return side(index).from.plan().outputs; }

  // The side with the smallest table that something filters is the likeliest to give a good filter soon.
  void chooseLeader() {
    auto rank = [this](size_t index) {
      return std::pair(side(index).from.smallestFiltered(), side(index).from.tableRows());
    };
    first_ = plan_.ordered || rank(1) <= rank(0) ? 1 : 0;
    int64_t own = side(first_).from.tableRows(), other = side(1 - first_).from.tableRows();
    lead_ = own >= kUnknownRows && other >= kUnknownRows ? 0 : std::min(other, 2 * own);
    step_ = Step::finishOne;
  }

  // The leader runs alone while it has given fewer rows than the other can have. Then whichever has
  // fewer goes on, so that no more is held than twice the smaller side.
  Stage* finishOneSide() {
    if (!isComplete(first_)) {
      size_t other = 1 - first_;
      if (plan_.ordered || side(first_).rows <= lead_) return &side(first_).from;
      if (!isComplete(other)) return &side(side(other).rows <= side(first_).rows ? other : first_).from;
      first_ = other;
    }
    step_ = Step::filter;
    // A side that is a whole table most likely has every key that the other refers to.
    if (side(first_).from.smallestFiltered() != INT64_MAX && !plan_.sides[first_].filters.empty()) {
      filters_.emplace(budget_, plan_.sides[first_], typesOf(first_), morselsOf(first_), stages_);
    }
    return nullptr;
  }

  std::vector<Morsel> morselsOf(size_t index) {
    std::vector<Morsel> morsels;
    int64_t position = 0;
    for (const BatchPtr& batch : side(index).batches) {
      splitInto(morsels, {batch, 0, batch->rows, position}, stage_.options().taskRows);
      position += batch->rows;
    }
    return morsels;
  }

  Phase startTable() {
    size_t other = 1 - first_;
    size_t built = !plan_.ordered && isComplete(other) && side(other).rows < side(first_).rows ? other : first_;
    table_.emplace(budget_, plan_, plan_.sides[built], typesOf(built), isExact_, morselsOf(built));
    side(built).batches.clear();
    if (plan_.kind == JoinKind::full || (plan_.kind != JoinKind::inner && built == 0))
      matched_ = Buffer(budget_, table_->rows() + 1, true);
    probing_.reset(new Probing{plan_, built, {&typesOf(0), &typesOf(1)}, *table_, matched_.data()});
    step_ = Step::index;
    return overTable(&JoinTable::copyRows);
  }

  Phase overTable(void (JoinTable::*run)(size_t)) {
    return {table_->tasks(), table_->rows(), [this, run](Worker&, size_t task) { (*table_.*run)(task); }, false};
  }

  Need probe() {
    Inbox& probed = side(probing_->probedSide());
    stage_.expectedRows = probed.from.expectedOutput();
    if (!probed.batches.empty()) {
      while (!probed.batches.empty()) stage_.addBatch(probed.take());
    } else if (!probed.from.isFinished()) {
      return {&probed.from};
    } else {
      if (matched_.data()) stage_.addRows(nullptr, table_->rows());
      stage_.endInput();
    }
    return {};
  }

  Stage& stage_;
  std::deque<Stage>& stages_;
  Budget& budget_;
  const JoinPlan& plan_;
  const bool isExact_;
  Step step_ = Step::start;
  size_t first_ = 0;
  int64_t lead_ = 0;
  std::optional<FilterMaker> filters_;
  std::optional<JoinTable> table_;
  Buffer matched_;
  std::unique_ptr<Probing> probing_;
};

}  // namespace

std::unique_ptr<Supply> makeJoinSupply(Stage& stage, std::deque<Stage>& stages) {
  return std::make_unique<JoinSupply>(stage, stages);
}

}  // namespace fuseq
