// A window's records stay where they were written. Their addresses are sample-sorted, generated code
// walks each partition in that order and fills in its results, and the records are emitted as they came.

#include <algorithm>

#include "sinks/record_states.h"
#include "sinks/settings.h"
#include "sinks/window_pieces.h"
#include "sinks/window_spill.h"

namespace fuseq {
namespace {

RecordFormat storedFormatOf(const StagePlan& stage, const WindowPlan& plan) {
  return {stage.recordBytes, {stage.stringOffsets.begin(), stage.stringOffsets.begin() + plan.storedStrings}};
}

std::vector<SortKey> comparedWordsOf(const StagePlan& stage, const WindowPlan& plan) {
  std::vector<SortKey> words = stage.keys;
  for (const RankQuestion& question : plan.questions) {
    if (question.string) words.push_back({question.word, question.string, false});
  }
  return words;
}

void addPositions(Budget& budget, Batch& batch, ConstRecords records) {
  Buffer positions(budget, batch.rows * sizeof(int64_t));
  for (int64_t row = 0; row < batch.rows; row++) positions.data<int64_t>()[row] = loadUnaligned<int64_t>(records[row]);
  batch.columns.push_back({Layout::i64, batch.rows, {positions.data(), positions.size()}});
  batch.owned.push_back({std::move(positions)});
}

class WindowSink : public Sink {
 public:
  explicit WindowSink(const SinkSetup& setup)
      : setup_(setup),
        plan_(setup.plan),
        order_(setup.plan.keys),
        records_(setup_, storedFormatOf(setup.plan, plan_), setup.share.givesStates ? byPosition_ : order_),
        shared_(records_.format, comparedWordsOf(setup.plan, plan_), plan_.partitionKeys),
        states_(setup.threads) {
    steps_.then([this] {
      planSteps();
      return std::nullopt;
    });
  }

  void attach(Worker& worker) override {
    WindowState& state = states_.of(worker, setup_, plan_, worker, records_.bufferOf(worker));
    worker.state = &state;
    worker.strings = &state.buffer.strings;
  }

  void absorb(Worker& worker, const Morsel& states) override {
    hasAbsorbed_ = true;
    shared_.absorb(states, records_.bufferOf(worker));
  }

  std::optional<Phase> nextPhase() override {
    std::optional<Phase> phase = steps_.next();
    if (!phase) return phase;
    phase->run = [this, run = std::move(phase->run)](Worker& worker, size_t task) {
      attach(worker);
      run(worker, task);
    };
    return phase;
  }

 private:
  Phase phase(size_t tasks, void (WindowSink::*run)(Worker&, size_t), bool emits = false) {
    int64_t work = sort_->total();
    return {tasks, work, [this, run](Worker& worker, size_t task) { (this->*run)(worker, task); }, emits};
  }

  // The states that it has absorbed may have come in any order.
  std::vector<RecordRun> allRuns() const {
    std::vector<RecordRun> runs;
    for (WindowState* state : states_.all()) {
      runs.insert(runs.end(), state->runs.begin(), state->runs.end());
      if (!hasAbsorbed_) continue;
      for (const RecordChunk& chunk : state->buffer.chunks) runs.push_back({chunk.memory.data(), chunk.count});
    }
    return runs;
  }

  void planSpilled() {
    auto take = [this](Worker& worker, ConstRecords records) { give(worker, records); };
    if (setup_.share.givesStates) return steps_.thenAll(records_.mergeInto(take));
    spilled_.emplace(records_, plan_, states_, take);
    steps_.thenAll([this] { return spilled_->steps.next(); });
  }

  void planSteps() {
    constexpr size_t kBytesToList = sizeof(uint8_t*) + sizeof(uint16_t);
    for (WindowState* state : states_.all()) state->leaders.clear();
    bool givesStates = setup_.share.givesStates;
    if (!records_.fitsInMemory(givesStates ? 0 : kBytesToList + plan_.workBytes(), setup_.taskRows))
      return planSpilled();

    bool hasKeys = !givesStates && (hasAbsorbed_ || !setup_.plan.keys.empty());
    sort_.emplace(setup_, hasKeys ? &order_ : nullptr, setup_.plan.recordBytes, allRuns());
    if (sort_->total() == 0) return;
    inner_.resize(sort_->ranges().size());
    steps_.thenAll([this] { return sort_->steps.next(); });
    if (givesStates) return planOutput();
    if (hasKeys) steps_.then([this] { return phase(inner_.size(), &WindowSink::sortAndWalk); });
    steps_.then([this] {
      planRemainders();
      return phase(remainders_.size(), &WindowSink::walkRemainder);
    });
  }

  auto byPartition() const {
    return [this](const uint8_t* a, const uint8_t* b) { return order_.compare(a, b, plan_.partitionKeys) < 0; };
  }

  size_t endOfFirstPartition(Stretch stretch) const {
    std::span records = sort_->records(stretch);
    return stretch.begin + (std::ranges::upper_bound(records, records.front(), byPartition()) - records.begin());
  }

  // The first and the last partition of a range may go on in its neighbours, so they must wait. The
  // others are walked while their records are still in the cache.
  void sortAndWalk(Worker& worker, size_t range) {
    Stretch stretch = sort_->ranges()[range];
    if (stretch.size() == 0) return;
    WindowState& state = WindowState::of(&worker);
    sort_->sortRange(range, state.entries, state.spare);
    std::span records = sort_->records(stretch);
    size_t lastBegin = std::ranges::lower_bound(records, records.back(), byPartition()) - records.begin();
    Stretch inner = {endOfFirstPartition(stretch), stretch.begin + lastBegin};
    if (inner.begin > inner.end) return;
    inner_[range] = inner;
    walk(worker, inner);
  }

  void planRemainders() {
    size_t begin = 0;
    for (const auto& walked : inner_) {
      if (walked) addRemainder({std::exchange(begin, walked->end), walked->begin});
    }
    addRemainder({begin, sort_->total()});

    std::vector<Steps*> large;
    for (LargePartition& partition : large_) large.push_back(&partition.steps);
    steps_.thenTogether(std::move(large));
    planOutput();
  }

  void planOutput() {
    steps_.then([this]() -> std::optional<Phase> {
      large_.clear();
      sort_->dropList();
      for (WindowState* state : states_.all()) state->dropScratch();
      if (!hasAbsorbed_ || setup_.share.givesStates) return phase(sort_->batches().size(), &WindowSink::emit, true);
      sort_.emplace(setup_, &byPosition_, setup_.plan.recordBytes, allRuns());
      steps_.thenAll([this] { return sort_->steps.next(); });
      steps_.then([this] { return phase(sort_->ranges().size(), &WindowSink::sortAndEmit, true); });
      return std::nullopt;
    });
  }

  bool isLarge(Stretch stretch) const { return isWorthSplitting(setup_, stretch.size(), sort_->total()); }

  // It has only a few partitions, as each but the last reaches the end of a range.
  void addRemainder(Stretch rest) {
    while (isLarge(rest)) {
      Stretch first = {rest.begin, endOfFirstPartition(rest)};
      if (isLarge(first)) {
        large_.emplace_back(setup_, plan_, sort_->records(first));
      } else {
        remainders_.push_back(first);
      }
      rest.begin = first.end;
    }
    if (rest.size() > 0) remainders_.push_back(rest);
  }

  void walkRemainder(Worker& worker, size_t task) { walk(worker, remainders_[task]); }

  void walk(Worker& worker, Stretch stretch) {
    plan_.walk(&worker, sort_->records(stretch).data(), stretch.size(), nullptr);
  }

  void emit(Worker& worker, size_t task) {
    const AddressSort::Batch& batch = sort_->batches()[task];
    auto** records = WindowState::of(&worker).spare.reserve<const uint8_t*>(setup_.budget, 8 * batch.count);
    sort_->forEachRecord(batch, [&](size_t index, const uint8_t* record) { records[index] = record; });
    give(worker, {records, batch.count});
  }

  void sortAndEmit(Worker& worker, size_t range) {
    WindowState& state = WindowState::of(&worker);
    sort_->sortRange(range, state.entries, state.spare);
    give(worker, sort_->records(sort_->ranges()[range]));
  }

  void give(Worker& worker, ConstRecords records) const {
    if (setup_.share.givesStates) return shared_.write(setup_.budget, records, worker.madeBatches);
    worker.emitRecords(records.data(), records.size());
    if (!setup_.share.givesPositions) return;
    for (BatchPtr& batch : worker.output.finish()) {
      addPositions(setup_.budget, *batch, records);
      records = records.subspan(batch->rows);
      worker.madeBatches.push_back(std::move(batch));
    }
  }

  const SinkSetup setup_;
  const WindowPlan plan_;
  const RecordOrder order_, byPosition_{std::vector<SortKey>()};
  ExternalSort records_;
  const RecordStates shared_;
  std::atomic<bool> hasAbsorbed_{false};
  Partials<WindowState> states_;
  Steps steps_;
  std::optional<AddressSort> sort_;
  // For each range that has the start of a partition, what was walked with it.
  std::vector<std::optional<Stretch>> inner_;
  std::vector<Stretch> remainders_;
  std::deque<LargePartition> large_;
  std::optional<SpilledWindow> spilled_;
};

}  // namespace

WindowPlan::WindowPlan(const StagePlan& stage)
    : walk(reinterpret_cast<Walk>(stage.findEntry("Walk"))),
      survey(reinterpret_cast<Survey>(stage.findEntry("Survey"))) {
  SettingsReader settings(stage.settings);
  partitionKeys = settings.integer();
  surveyBytes = settings.integer();
  tailBytes = settings.integer();
  storedStrings = settings.integer();
  showsOrder = settings.integer();
  carries = settings.integer();
  while (settings.hasMore()) {
    questions.push_back({settings.integer(), settings.integer(), settings.integer(),
                         static_cast<RankSummary>(settings.integer()), settings.fraction()});
  }
}

size_t WindowPlan::workBytes() const {
  return 2 * tailBytes + (questions.empty() ? 0 : kBytesToRank + questions.size() * sizeof(RowFrame));
}

std::unique_ptr<Sink> makeWindowSink(const SinkSetup& setup) { return std::make_unique<WindowSink>(setup); }

}  // namespace fuseq

using fuseq::WindowState;

uint8_t* fq_appendWindowRecords(Context* context, int64_t count) {
  WindowState& state = WindowState::of(context);
  uint8_t* records = state.buffer.append(count);
  if (!state.buffer.spills()) state.runs.push_back({records, static_cast<size_t>(count)});
  return records;
}

void fq_admitLeaders(Context* context, const int32_t* selection, int64_t count, const uint64_t* const* words,
                     int64_t partitionWords, int64_t limit, uint8_t* admitted) {
  WindowState::of(context).leaders.admit({selection, count}, words, partitionWords, limit, admitted);
}

uint8_t* fq_walkSpace(Context* context, int64_t bytes) {
  WindowState& state = WindowState::of(context);
  return state.walkSpace.reserve(state.budget, bytes);
}
