#include "joins/join_sides.h"
#include "joins/probe_source.h"
#include "profiling/figures.h"

namespace fuseq {
namespace {

class JoinSupply final : public Supply {
 public:
  JoinSupply(Stage& stage, std::deque<Stage>& stages)
      : stage_(stage),
        sides_(stage, stages),
        budget_(stage.options().budget),
        plan_(*stage.plan().join),
        isExact_(KeyReader::isExact(plan_, typesOf(0), typesOf(1))) {}

  Need refill() override {
    switch (step_) {
      case Step::start:
        if (auto need = sides_.decide()) return *need;
        return {.phase = startTable()};
      case Step::index:
        step_ = Step::probe;
        table_->allocateIndex();
        if (StageFigures* figures = stage_.options().figures; figures && table_->isDense())
          figures->joinTable = "array";
        return {.phase = overTable(&JoinTable::indexRows)};
      default: return probe();
    }
  }

  std::unique_ptr<BlockSource> makeSource(Worker& worker) override {
    return std::make_unique<ProbeSource>(budget_, *probing_, worker, isExact_);
  }

  int64_t fanOut() const override { return table_ && table_->hasChains() ? table_->rows() : 1; }

 private:
  enum class Step { start, index, probe };

  const std::vector<ColumnType>& typesOf(size_t index) { return sides_.typesOf(index); }

  Phase startTable() {
    size_t built = sides_.built();
    table_.emplace(budget_, plan_, plan_.sides[built], typesOf(built), isExact_, sides_.morselsOf(built));
    sides_.side(built).batches.clear();
    if (sides_.givesBuiltRows()) matched_ = Buffer(budget_, table_->rows() + 1, true);
    probing_.reset(new Probing{plan_, built, {&typesOf(0), &typesOf(1)}, *table_, matched_.data()});
    step_ = Step::index;
    return overTable(&JoinTable::copyRows);
  }

  Phase overTable(void (JoinTable::*run)(size_t)) {
    return {table_->tasks(), table_->rows(), [this, run](Worker&, size_t task) { (*table_.*run)(task); }, false};
  }

  Need probe() {
    if (auto need = sides_.feed()) return *need;
    if (matched_.data()) stage_.addRows(nullptr, table_->rows());
    stage_.endInput();
    return {};
  }

  Stage& stage_;
  JoinSides sides_;
  Budget& budget_;
  const JoinPlan& plan_;
  const bool isExact_;
  Step step_ = Step::start;
  std::optional<JoinTable> table_;
  Buffer matched_;
  std::unique_ptr<Probing> probing_;
};

}  // namespace

std::unique_ptr<Supply> makeJoinSupply(Stage& stage, std::deque<Stage>& stages) {
  return std::make_unique<JoinSupply>(stage, stages);
}

}  // namespace fuseq
