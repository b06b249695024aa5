#include "gpu/join/hash_join.h"

#include "gpu/collector.h"
#include "gpu/join/join_probe.h"
#include "joins/join_sides.h"

namespace fuseq::gpu {
namespace {

class HashJoin final : public DeviceJoin {
 public:
  HashJoin(const StageSetup& setup, std::deque<Stage>& stages)
      : setup_(setup), plan_(*setup.stage.plan().join), sides_(setup.stage, stages) {}

  Need refill() override {
    if (step_ == Step::start) {
      if (auto need = sides_.decide()) return *need;
      size_t built = sides_.built();
      built_.emplace(packingOf(built), sides_.morselsOf(built), setup_.lanes);
      sides_.side(built).batches.clear();
      probed_ = packingOf(1 - built);
      return advance(Step::upload, 1, [this](Lane& lane, size_t) { allocate(lane); });
    }
    if (step_ == Step::upload)
      return advance(Step::index, built_->tasks(), [this](Lane& lane, size_t task) { built_->upload(lane, task); });
    if (step_ == Step::index) return advance(Step::probe, 1, [this](Lane& lane, size_t) { index(lane); });
    if (auto need = sides_.feed()) return *need;
    setup_.stage.endInput();
    return {};
  }

  const Packing& probedColumns() const override { return probed_; }

  std::unique_ptr<Probe> probe(Lane& lane, ChunkPtr chunk) override {
    return probeChunk(lane, *probing_, std::move(chunk));
  }

  std::unique_ptr<Probe> rest(Lane&) override { return sides_.givesBuiltRows() ? listBuiltRows(*probing_) : nullptr; }

 private:
  enum class Step { start, upload, index, probe };

  Packing packingOf(size_t side) const {
    Packing packing = {sides_.typesOf(side), std::vector<ColumnUse>(sides_.typesOf(side).size())};
    for (const auto* columns : {&plan_.sides[side].keys, &plan_.sides[side].reads}) {
      for (size_t column : *columns) packing.uses[column] = {true, packing.types[column].nullable};
    }
    return packing;
  }

  // The tasks wait for the device, so they stay off the calling thread.
  Need advance(Step next, size_t tasks, std::function<void(Lane&, size_t)> work) {
    step_ = next;
    auto run = [this, work](Worker& worker, size_t task) {
      try {
        Lane lane(setup_, worker);
        work(lane, task);
      } catch (Failure& failure) {
        if (failure.kind == Failure::Kind::device) failure.cause.insert(0, describeBuild());
        throw;
      }
    };
    return {.phase = Phase{tasks, INT32_MAX, run, false}};
  }

  std::string describeBuild() const {
    return "while pipeline " + std::to_string(setup_.stage.index) + " builds a join's table of " +
           std::to_string(built_->rows()) + " rows, ";
  }

  void allocate(Lane& lane) {
    if (built_->rows() > JoinIndex::kMostRows)
      deviceFailure("it has more rows than the 2^31 - 2 that a table can hold");
    size_t slotBytes = 8 * JoinIndex::slotsFor(built_->rows());
    built_->allocate(lane, slotBytes < lane.session.memoryLimit() / 2 ? slotBytes : 0);
  }

  void index(Lane& lane) {
    const StagePlan& stage = setup_.stage.plan();
    size_t rows = built_->rows(), marks = sides_.givesBuiltRows() * rows;
    index_.emplace(lane, *built_, sides_.built(), givesPairs(plan_) || plan_.match);
    size_t rowBytes = 8 + setup_.spec.stagedInputBytes + stage.recordBytes + 2 * Collector::rowBytes(stage.outputs);
    probing_.reset(new Probing{
        plan_, sides_.built(), *index_, built_->rows(), {lane.session, marks}, setup_.limitsFor(rowBytes).rows});
    lane.stream().fill(probing_->builtMarks.address(), 0, marks);
    lane.wait();
  }

  const StageSetup& setup_;
  const JoinPlan& plan_;
  JoinSides sides_;
  Step step_ = Step::start;
  Packing probed_;
  std::optional<BuiltSide> built_;
  std::optional<JoinIndex> index_;
  std::unique_ptr<Probing> probing_;
};

}  // namespace

std::unique_ptr<DeviceJoin> makeHashJoin(const StageSetup& setup, std::deque<Stage>& stages) {
  return std::make_unique<HashJoin>(setup, stages);
}

}  // namespace fuseq::gpu
