// A window's records stay where they were written. Their addresses are sample-sorted, generated code
// walks each partition in that order and fills in its results, and the records are emitted as they came.

#include <algorithm>

#include "sinks/address_sort.h"
#include "sinks/settings.h"
#include "sinks/window_pieces.h"

namespace fuseq {
namespace {

class WindowSink : public Sink {
 public:
  explicit WindowSink(const SinkSetup& setup)
      : setup_(setup), plan_(setup.plan), order_(setup.plan.keys), states_(setup.threads) {
    steps_.then([this] {
      planSteps();
      return std::nullopt;
    });
  }

  void attach(Worker& worker) override {
    WindowState& state = states_.of(worker, setup_, plan_, order_);
    worker.state = &state;
    worker.strings = &state.buffer.strings;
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

  void planSteps() {
    std::vector<RecordRun> runs;
    for (WindowState* state : states_.all()) runs.insert(runs.end(), state->runs.begin(), state->runs.end());
    bool hasKeys = !setup_.plan.keys.empty();
    sort_.emplace(setup_, hasKeys ? &order_ : nullptr, setup_.plan.recordBytes, std::move(runs));
    if (sort_->total() == 0) return;
    inner_.resize(sort_->ranges().size());
    steps_.thenAll([this] { return sort_->steps.next(); });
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
    steps_.then([this] {
      large_.clear();
      sort_->dropList();
      return phase(sort_->batches().size(), &WindowSink::emit, true);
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
    worker.emitRecords(records, batch.count);
  }

  const SinkSetup setup_;
  const WindowPlan plan_;
  const RecordOrder order_;
  Partials<WindowState> states_;
  Steps steps_;
  std::optional<AddressSort> sort_;
  // For each range that has the start of a partition, what was walked with it.
  std::vector<std::optional<Stretch>> inner_;
  std::vector<Stretch> remainders_;
  std::deque<LargePartition> large_;
};

}  // namespace

WindowPlan::WindowPlan(const StagePlan& stage)
    : walk(reinterpret_cast<Walk>(stage.findEntry("Walk"))),
      survey(reinterpret_cast<Survey>(stage.findEntry("Survey"))) {
  SettingsReader settings(stage.settings);
  partitionKeys = settings.integer();
  surveyBytes = settings.integer();
  while (settings.hasMore()) {
    questions.push_back({settings.integer(), settings.integer(), settings.integer(),
                         static_cast<RankSummary>(settings.integer()), settings.fraction()});
  }
}

std::unique_ptr<Sink> makeWindowSink(const SinkSetup& setup) { return std::make_unique<WindowSink>(setup); }

}  // namespace fuseq

using fuseq::WindowState;

uint8_t* fq_appendWindowRecords(Context* context, int64_t count) {
  WindowState& state = WindowState::of(context);
  return state.runs.emplace_back(fuseq::RecordRun{state.buffer.append(count), static_cast<size_t>(count)}).records;
}

void fq_admitLeaders(Context* context, const int32_t* selection, int64_t count, const uint64_t* const* words,
                     int64_t partitionWords, int64_t limit, uint8_t* admitted) {
  WindowState::of(context).leaders.admit({selection, count}, words, partitionWords, limit, admitted);
}

uint8_t* fq_walkSpace(Context* context, int64_t bytes) {
  WindowState& state = WindowState::of(context);
  return state.walkSpace.reserve(state.budget, bytes);
}
