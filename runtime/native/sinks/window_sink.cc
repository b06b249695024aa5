// A window's records stay where they were written. Their addresses are sample-sorted, generated code
// walks each partition in that order and fills in its results, and the records are emitted as they came.

#include <algorithm>

#include "sinks/window_state.h"

namespace fuseq {
namespace {

// Places in the sorted list.
struct Stretch {
  size_t begin, end;
};

// Some runs in the order of the input, which one task takes.
struct Piece {
  std::span<const RecordRun> runs;
  size_t recordsBefore;
  size_t count;
};

class WindowSink : public Sink {
 public:
  explicit WindowSink(const SinkSetup& setup)
      : setup_(setup),
        partitionKeys_(setup.plan.settings.at(0)),
        walk_(reinterpret_cast<Walk>(setup.plan.findEntry("Walk"))),
        order_(setup.plan.keys),
        states_(setup.threads) {}

  void attach(Worker& worker) override { stateOf(worker); }

  std::optional<Phase> nextPhase() override {
    switch (std::exchange(next_, static_cast<Step>(static_cast<int>(next_) + 1))) {
      case Step::sample:
        listRuns();
        if (total_ == 0) return std::nullopt;
        return phase(1, &WindowSink::sample);
      case Step::classify: return phase(pieces_.size(), &WindowSink::classify);
      case Step::scatter: placeRanges(); return phase(pieces_.size(), &WindowSink::scatter);
      case Step::sort: rangeOfRecord_ = {}; return phase(ranges_.size(), &WindowSink::sortAndWalk);
      case Step::finishWalk: listRemainders(); return phase(remainders_.size(), &WindowSink::walkRemainder);
      case Step::emit: sorted_ = {}; return phase(pieces_.size(), &WindowSink::emit, true);
      default: return std::nullopt;
    }
  }

 private:
  enum class Step { sample, classify, scatter, sort, finishWalk, emit, done };

  Phase phase(size_t tasks, void (WindowSink::*run)(Worker&, size_t), bool emits = false) {
    return {tasks, total_, [this, run](Worker& worker, size_t task) { (this->*run)(worker, task); }, emits};
  }

  WindowState& stateOf(Worker& worker) {
    WindowState& state = states_.of(worker, setup_, order_);
    worker.state = &state;
    worker.strings = &state.buffer.strings;
    return state;
  }

  template <typename Visit>
  void forEachRecord(const Piece& piece, Visit visit) const {
    size_t index = 0, bytes = setup_.plan.recordBytes;
    for (RecordRun run : piece.runs) {
      for (size_t i = 0; i < run.count; i++) visit(index++, run.records + i * bytes);
    }
  }

  void listRuns() {
    for (WindowState* state : states_.all()) runs_.insert(runs_.end(), state->runs.begin(), state->runs.end());
    std::erase_if(runs_, [](const RecordRun& run) { return run.count == 0; });
    for (const RecordRun& run : runs_) total_ += run.count;
  }

  void sample(Worker&, size_t) {
    std::ranges::sort(runs_, {}, [](const RecordRun& run) { return loadUnaligned<int64_t>(run.records); });
    ranges_.resize(setup_.plan.keys.empty() ? 1 : Splitters::rangesFor(setup_, total_));
    inner_.resize(ranges_.size());
    if (ranges_.size() > 1) splitters_.emplace(setup_, order_, runs_, total_);

    size_t pieceRows = std::max<size_t>(setup_.taskRows, ranges_.size());
    for (size_t begin = 0, end = 0, before = 0, count; begin < runs_.size(); begin = end, before += count) {
      for (count = 0; end < runs_.size() && count < pieceRows;) count += runs_[end++].count;
      pieces_.push_back({std::span(runs_).subspan(begin, end - begin), before, count});
    }
    rangeOfRecord_ = Buffer(setup_.budget, total_ * sizeof(uint16_t));
    places_ = Buffer(setup_.budget, pieces_.size() * ranges_.size() * sizeof(size_t), true);
    sorted_ = Buffer(setup_.budget, total_ * sizeof(uint8_t*));
  }

  size_t* placesOf(size_t piece) const { return places_.data<size_t>() + piece * ranges_.size(); }

  void classify(Worker&, size_t piece) {
    uint16_t* ranges = rangeOfRecord_.data<uint16_t>() + pieces_[piece].recordsBefore;
    size_t* counts = placesOf(piece);
    forEachRecord(pieces_[piece], [&](size_t index, const uint8_t* record) {
      counts[ranges[index] = splitters_ ? splitters_->rangeOf(record) : 0]++;
    });
  }

  // Turns the count of each piece in each range into where its records go.
  void placeRanges() {
    size_t place = 0;
    for (size_t range = 0; range < ranges_.size(); range++) {
      ranges_[range].begin = place;
      for (size_t piece = 0; piece < pieces_.size(); piece++) place += std::exchange(placesOf(piece)[range], place);
      ranges_[range].end = place;
    }
  }

  void scatter(Worker&, size_t piece) {
    const uint16_t* ranges = rangeOfRecord_.data<uint16_t>() + pieces_[piece].recordsBefore;
    size_t* places = placesOf(piece);
    auto** sorted = sorted_.data<uint8_t*>();
    forEachRecord(pieces_[piece], [&](size_t index, uint8_t* record) { sorted[places[ranges[index]]++] = record; });
  }

  void sort(WindowState& state, std::span<uint8_t*> records) const {
    constexpr size_t kAhead = 16;
    auto* entries = state.entries.reserve<SortEntry>(setup_.budget, records.size() * sizeof(SortEntry));
    for (size_t i = 0; i < records.size(); i++) {
      const uint8_t* upcoming = records[std::min(i + kAhead, records.size() - 1)];
      __builtin_prefetch(upcoming + 8, 1);
      __builtin_prefetch(upcoming + setup_.plan.recordBytes - 1, 1);
      entries[i] = {order_.firstWord(records[i]), records[i]};
    }
    order_.sort(entries, state.spare.reserve<SortEntry>(setup_.budget, records.size() * sizeof(SortEntry)),
                records.size());
    for (size_t i = 0; i < records.size(); i++) records[i] = const_cast<uint8_t*>(entries[i].record);
  }

  // The first and the last partition of a range may go on in its neighbours, so they must wait. The
  // others are walked while their records are still in the cache.
  void sortAndWalk(Worker& worker, size_t range) {
    auto [begin, end] = ranges_[range];
    if (begin == end || setup_.plan.keys.empty()) return;
    std::span records(sorted_.data<uint8_t*>() + begin, end - begin);
    sort(stateOf(worker), records);
    auto isEarlier = [this](const uint8_t* a, const uint8_t* b) { return order_.compare(a, b, partitionKeys_) < 0; };
    size_t firstEnd = std::ranges::upper_bound(records, records.front(), isEarlier) - records.begin();
    size_t lastBegin = std::ranges::lower_bound(records, records.back(), isEarlier) - records.begin();
    if (firstEnd > lastBegin) return;
    inner_[range] = Stretch{begin + firstEnd, begin + lastBegin};
    walk(worker, *inner_[range]);
  }

  void listRemainders() {
    size_t begin = 0;
    for (const auto& walked : inner_) {
      if (walked) remainders_.push_back({std::exchange(begin, walked->end), walked->begin});
    }
    remainders_.push_back({begin, static_cast<size_t>(total_)});
  }

  void walkRemainder(Worker& worker, size_t task) { walk(worker, remainders_[task]); }

  void walk(Worker& worker, Stretch stretch) {
    stateOf(worker);
    walk_(&worker, sorted_.data<uint8_t*>() + stretch.begin, stretch.end - stretch.begin);
  }

  void emit(Worker& worker, size_t piece) {
    size_t count = pieces_[piece].count;
    auto** records = stateOf(worker).spare.reserve<const uint8_t*>(setup_.budget, count * sizeof(uint8_t*));
    forEachRecord(pieces_[piece], [&](size_t index, const uint8_t* record) { records[index] = record; });
    worker.emitRecords(records, count);
  }

  const SinkSetup setup_;
  const size_t partitionKeys_;
  const Walk walk_;
  const RecordOrder order_;
  Partials<WindowState> states_;
  Step next_ = Step::sample;
  std::vector<RecordRun> runs_;
  int64_t total_ = 0;
  std::vector<Piece> pieces_;
  std::optional<Splitters> splitters_;
  Buffer rangeOfRecord_, places_, sorted_;
  std::vector<Stretch> ranges_, remainders_;
  // For each range that has the start of a partition, what was walked with it.
  std::vector<std::optional<Stretch>> inner_;
};

}  // namespace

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
