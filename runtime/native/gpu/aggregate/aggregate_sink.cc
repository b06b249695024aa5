// The native half of codegen-gpu/aggregate. All lanes fold into the same tables. A row that finds no room is marked,
// and tried again once the tables have grown, or have been emptied to the host.
#include "gpu/aggregate/aggregate_sink.h"

#include "gpu/aggregate/haul_merger.h"
#include "gpu/aggregate/resident_table.h"
#include "seed.h"
#include "sinks/settings.h"
#include "stage.h"

namespace fuseq::gpu {
namespace {

constexpr int64_t kFirstRecords = 1 << 16;
// Each block ends by merging its states, so there are only as many as keep the device busy.
constexpr uint32_t kBlocksPerMultiprocessor = 4;

// The rows of one chunk, until all of them have been folded.
struct Attempt {
  Rows rows;
  DeviceBuffer memory{};
  DeviceAddress marks = 0, changed = 0;
  PinnedBuffer notes{};
  // How often room had been made when they were last launched.
  int64_t round = 0;

  bool needsRoom() const {
    const auto* seen = notes.data<AggregateNotes>();
    return seen && (seen->isUnfinished || seen->isStranded);
  }
};

class AggregateSink : public DeviceSink {
 public:
  explicit AggregateSink(const StageSetup& setup) : setup_(setup), plan_(setup.stage.plan()) {
    SettingsReader settings(setup.spec.sink.settings);
    groupShape_ = {plan_.recordBytes + 8 * settings.integer(), plan_.stringOffsets, settings.integer() != 0};
    while (settings.hasMore()) {
      collections_.push_back(
          {settings.integer(), settings.integer(), static_cast<int64_t>(settings.integer()), settings.integer() != 0});
    }
  }

  Settle consume(Lane& lane, const Rows& rows) override {
    auto attempt = std::make_shared<Attempt>(Attempt{rows});
    if (hasKeys() || !collections_.empty() || groupShape_.changesStrings) {
      ArrayLayout layout;
      layout.add(sizeof(AggregateNotes));
      size_t marks = layout.add(2 * rows.count), changed = layout.add(groupShape_.changesStrings ? 4 * rows.count : 0);
      attempt->memory = {lane.session, layout.size()};
      attempt->marks = attempt->memory.address() + marks;
      attempt->changed = attempt->memory.address() + changed;
      lane.stream().fill(attempt->memory.address(), 0, changed);
    }
    std::lock_guard lock(mutex_);
    if (failure_) throw *failure_;
    if (!groups_) makeTables(lane);
    if (!areTablesMade_) lane.stream().waitFor(tablesMade_);
    unsettled_.insert(attempt);
    launch(lane, *attempt, false);
    return [this, &lane, attempt] {
      settle(lane, *attempt);
      std::lock_guard lock(mutex_);
      unsettled_.erase(attempt);
    };
  }

  Rows finish(Lane& lane) override {
    if (groups_) refresh(lane);
    if (hasKeys() && collections_.empty() && hauls_.empty()) {
      if (!groups_) return {};
      auto table = std::make_shared<ResidentTable>(*std::exchange(groups_, std::nullopt));
      return {table->count(), {table->records()}, 0, table};
    }
    if (groups_) haul(lane);
    groups_.reset();
    entries_.reset();
    const StageOptions& options = setup_.stage.options();
    merger_.emplace(
        SinkSetup{options.budget, plan_, options.threads, options.limit, options.taskRows, setup_.stage.expectedRows},
        std::move(collections_), std::move(hauls_));
    return {};
  }

  std::optional<Phase> nextHostPhase() override { return merger_ ? merger_->nextPhase() : std::nullopt; }

 private:
  bool hasKeys() const { return plan_.sink == SinkKind::group; }

  void makeTables(Lane& lane) {
    auto kernel = [&](const char* name) { return lane.session.kernel(setup_.run.options.ptx, name); };
    TableKernels kernels = {kernel("EnterRecords"), kernel("KeepStrings")};
    auto capacityOf = [&](const TableShape& shape) {
      int64_t affordable = lane.session.memoryLimit() / 32 / (shape.recordBytes + 16 * shape.stringOffsets.size());
      return setup_.run.options.tuning.firstCapacity.value_or(std::clamp<int64_t>(affordable, 1, kFirstRecords));
    };
    if (!collections_.empty()) {
      auto takesStrings = [](const Collection& each) {
        return each.kind == COLLECTS_STRINGS || each.kind == COLLECTS_ITEMS;
      };
      TableShape shape = {offsetof(CollectedEntry, bytes), {}, false};
      if (std::ranges::any_of(collections_, takesStrings)) shape = {sizeof(CollectedEntry), {shape.recordBytes}, false};
      entries_.emplace(lane.session, lane.stream(), kernels, shape, capacityOf(shape), freshSeed());
    }
    // A reduction's table is never full.
    int64_t capacity = hasKeys() ? capacityOf(groupShape_) : 2 * REDUCTION_RECORDS;
    groups_.emplace(lane.session, lane.stream(), kernels, groupShape_, capacity, freshSeed());
    tablesMade_ = lane.stream().record();
  }

  void launch(Lane& lane, Attempt& attempt, bool isRetry) {
    DeviceAddress notes = attempt.memory.address();
    Grid grid = lane.gridFor(attempt.rows.count);
    grid.blocks = std::min(grid.blocks, kBlocksPerMultiprocessor * lane.session.facts().multiprocessors);
    if (isRetry) lane.stream().fill(notes, 0, sizeof(AggregateNotes));
    lane.launchOver(
        "Aggregate", attempt.rows,
        {groups_->address(), entries_ ? entries_->address() : 0, notes, attempt.marks, attempt.changed, isRetry}, grid);
    if (groupShape_.changesStrings) groups_->keepListed(lane.stream(), notes, attempt.changed, attempt.rows.count);
    if (notes) attempt.notes = lane.download(notes, sizeof(AggregateNotes));
    attempt.round = round_;
  }

  void settle(Lane& lane, Attempt& attempt) {
    areTablesMade_ = true;
    while (attempt.needsRoom()) {
      std::unique_lock lock(mutex_);
      if (failure_) throw *failure_;
      try {
        if (attempt.round == round_) makeRoom(lane);
      } catch (...) {
        throw failure_.emplace(currentFailure());
      }
      if (!attempt.notes.data<AggregateNotes>()->isUnfinished) return;
      launch(lane, attempt, true);
      lock.unlock();
      lane.finish();
    }
  }

  // It also takes in the strings that any chunk has left stranded, whose memory stays until its task has had the lock.
  void makeRoom(Lane& lane) {
    Session& session = lane.session;
    session.synchronize();
    refresh(lane);
    // Lanes whose lambdas build strings take more of the budget.
    size_t share = session.memoryLimit() / (setup_.spec.stagedInputBytes > 0 ? 4 : 2);
    auto grow = [&](ResidentTable& table) {
      size_t used = groups_->bytes() + (entries_ ? entries_->bytes() : 0);
      return table.grow(lane.stream(), std::min(share - std::min(used, share), session.memoryLeft() / 2));
    };
    round_++;
    if (grow(*groups_) && (!entries_ || grow(*entries_))) return;
    haul(lane);
    groups_->clear(lane.stream());
    if (entries_) entries_->clear(lane.stream());
  }

  void refresh(Lane& lane) {
    groups_->refresh(lane.stream());
    if (entries_) entries_->refresh(lane.stream());
  }

  void haul(Lane& lane) {
    Budget& budget = setup_.stage.options().budget;
    hauls_.push_back(
        {groups_->haul(lane.stream(), budget), entries_ ? entries_->haul(lane.stream(), budget) : HauledRecords{}});
  }

  const StageSetup& setup_;
  const StagePlan& plan_;
  TableShape groupShape_;
  std::vector<Collection> collections_;
  // Held to launch, and to change the tables.
  std::mutex mutex_;
  std::optional<ResidentTable> groups_, entries_;
  Event tablesMade_;
  std::atomic<bool> areTablesMade_{false};
  // States may point into their rows, even after those have failed.
  std::set<std::shared_ptr<Attempt>> unsettled_;
  int64_t round_ = 0;
  // It has left the tables in no state to go on with.
  std::optional<Failure> failure_;
  std::vector<Haul> hauls_;
  std::optional<HaulMerger> merger_;
};

}  // namespace

std::unique_ptr<DeviceSink> makeAggregateSink(const StageSetup& setup) {
  return std::make_unique<AggregateSink>(setup);
}

}  // namespace fuseq::gpu
