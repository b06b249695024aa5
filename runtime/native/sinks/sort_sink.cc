// A sample sort: records are split into ranges, and each range is sorted and emitted by one task.

#include <algorithm>

#include "sinks/external_sort.h"
#include "sinks/record_states.h"

namespace fuseq {
namespace {

constexpr size_t kLongestMoved = STRING_PADDING;

// What a thread reuses from one task to the next.
struct SortSpace {
  Buffer entries, spare, ranges, records;
};

class SortSink : public Sink {
 public:
  explicit SortSink(const SinkSetup& setup)
      : setup_(setup),
        recordBytes_(setup.plan.recordBytes),
        order_(setup.plan.keys),
        records_(setup_, {recordBytes_, setup.plan.stringOffsets}, order_, setup.limit),
        states_(records_.format, setup.plan.keys),
        spaces_(setup.threads) {
    steps_.then([this] {
      planSteps();
      return std::nullopt;
    });
  }

  void attach(Worker& worker) override {
    SortBuffer& buffer = records_.bufferOf(worker);
    worker.state = static_cast<SortState*>(&buffer);
    worker.strings = &buffer.strings;
  }

  void absorb(Worker& worker, const Morsel& states) override { states_.absorb(states, records_.bufferOf(worker)); }

  std::optional<Phase> nextPhase() override { return steps_.next(); }

 private:
  void planSteps() {
    for (const SortBuffer* buffer : records_.buffers()) total_ += buffer->count();
    ranges_ = Splitters::rangesFor(setup_, total_);
    if (!records_.fitsInMemory(0, total_ / ranges_)) {
      steps_.thenAll(records_.mergeInto([this](Worker& worker, ConstRecords records) { give(worker, records); }));
      return;
    }
    listChunks();
    if (ranges_ > 1) {
      steps_.then([this] { return quietPhase(1, total_, [this](Worker&, size_t) { chooseSplitters(); }); });
      steps_.then([this] {
        size_t room = kLongestMoved * records_.format.strings.size();
        if (room > 0 && records_.fitsInMemory(room, total_ / ranges_)) movedStrings_.resize(chunks_.size());
        return quietPhase(chunks_.size(), total_, [this](Worker& worker, size_t task) {
          split(worker, *chunks_[task]);
          if (!movedStrings_.empty()) movedStrings_[task] = moveStrings(*chunks_[task]);
        });
      });
    }
    steps_.then([this] {
      if (!movedStrings_.empty() && !leftStrings_) {
        for (SortBuffer* buffer : records_.buffers()) buffer->dropStrings();
      }
      return Phase{ranges_, total_, [this](Worker& worker, size_t task) { sortAndEmit(worker, task); }};
    });
  }

  void listChunks() {
    for (SortBuffer* buffer : records_.buffers()) {
      for (RecordChunk& chunk : buffer->chunks) {
        chunk.ends = {static_cast<uint32_t>(chunk.count)};
        chunks_.push_back(&chunk);
      }
    }
  }

  void chooseSplitters() {
    std::vector<RecordRun> runs;
    for (const RecordChunk* chunk : chunks_) runs.push_back({chunk->memory.data(), chunk->count});
    splitters_.emplace(setup_, order_, recordBytes_, runs, total_);
  }

  // Moves whole records, so that sorting a range later reads a few stretches of memory.
  void split(Worker& worker, RecordChunk& chunk) {
    SortSpace& space = spaces_.of(worker);
    auto* ranges = space.ranges.reserve<uint16_t>(setup_.budget, chunk.count * sizeof(uint16_t));
    uint8_t* moved = space.records.reserve(setup_.budget, chunk.count * recordBytes_);
    std::vector<uint32_t> ends(ranges_ + 1);
    splitters_->classify({chunk.memory.data(), chunk.count}, ranges);
    for (size_t i = 0; i < chunk.count; i++) ends[ranges[i] + 1]++;
    for (size_t range = 0; range < ranges_; range++) ends[range + 1] += ends[range];
    for (size_t i = 0, bytes = recordBytes_; i < chunk.count; i++) {
      uint8_t* to = moved + ends[ranges[i]]++ * bytes;
      const uint8_t* from = chunk.memory.data() + i * bytes;
      for (size_t offset = 0; offset < bytes; offset += 8) memcpy(to + offset, from + offset, 8);
    }
    std::swap(chunk.memory, space.records);
    chunk.ends = std::move(ends);
  }

  // Short strings follow their records, or each would be a miss of its own. Long ones are not worth the copy.
  Buffer moveStrings(RecordChunk& chunk) {
    auto forEachText = [&, &offsets = records_.format.strings, step = recordBytes_](auto visit) {
      for (size_t offset : offsets) {
        for (uint8_t *field = chunk.memory.data() + offset, *end = field + chunk.count * step; field < end;
             field += step)
          visit(field, loadUnaligned<Text>(field));
      }
    };
    size_t bytes = 0, left = 0;
    forEachText([&](uint8_t*, Text text) {
      __builtin_prefetch(text.bytes);
      text.length <= kLongestMoved ? bytes += text.length : left++;
    });
    if (left > 0) leftStrings_ = true;
    Buffer strings(setup_.budget, bytes + STRING_PADDING);
    forEachText([next = strings.data()](uint8_t* field, Text text) mutable {
      if (text.length > kLongestMoved) return;
      memcpy(next, text.bytes, kLongestMoved);
      memcpy(field, &next, sizeof next);
      next += text.length;
    });
    return strings;
  }

  void sortAndEmit(Worker& worker, size_t range) {
    auto beginIn = [range](const RecordChunk* chunk) -> size_t { return range == 0 ? 0 : chunk->ends[range - 1]; };
    int64_t before = 0, count = 0;
    for (const RecordChunk* chunk : chunks_) {
      before += beginIn(chunk);
      count += chunk->ends[range] - beginIn(chunk);
    }
    if (before >= setup_.limit) return;

    SortSpace& space = spaces_.of(worker);
    auto* entries = space.entries.reserve<SortEntry>(setup_.budget, count * sizeof(SortEntry));
    SortEntry* next = entries;
    for (const RecordChunk* chunk : chunks_) {
      for (size_t i = beginIn(chunk); i < chunk->ends[range]; i++) {
        const uint8_t* record = chunk->memory.data() + i * recordBytes_;
        for (size_t offset : records_.format.strings) __builtin_prefetch(loadUnaligned<const void*>(record + offset));
        *next++ = {order_.firstWord(record), record};
      }
    }
    order_.sort(entries, space.spare.reserve<SortEntry>(setup_.budget, count * sizeof(SortEntry)), count);

    count = std::min(count, setup_.limit - before);
    auto* records = space.spare.data<const uint8_t*>();
    for (int64_t i = 0; i < count; i++) records[i] = entries[i].record;
    give(worker, {records, static_cast<size_t>(count)});
  }

  void give(Worker& worker, ConstRecords records) const {
    if (setup_.share.givesStates) return states_.write(setup_.budget, records, worker.madeBatches);
    worker.emitRecords(records.data(), records.size());
  }

  const SinkSetup setup_;
  const size_t recordBytes_;
  const RecordOrder order_;
  ExternalSort records_;
  const RecordStates states_;
  Partials<SortSpace> spaces_;
  Steps steps_;
  std::vector<RecordChunk*> chunks_;
  // By chunk, if there is room for them.
  std::vector<Buffer> movedStrings_;
  std::atomic<bool> leftStrings_{false};
  int64_t total_ = 0;
  size_t ranges_ = 1;
  std::optional<Splitters> splitters_;
};

}  // namespace

std::unique_ptr<Sink> makeSortSink(const SinkSetup& setup) { return std::make_unique<SortSink>(setup); }

}  // namespace fuseq
