// A sample sort: records are split into ranges, and each range is sorted and emitted by one task.

#include <algorithm>
#include <bit>
#include <random>

#include "sinks/sort_buffer.h"

namespace fuseq {
namespace {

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
        partials_(setup.threads),
        spaces_(setup.threads) {}

  void attach(Worker& worker) override {
    SortBuffer& buffer = partials_.of(worker, setup_, order_);
    worker.state = static_cast<SortState*>(&buffer);
    worker.strings = &buffer.strings;
  }

  std::optional<Phase> nextPhase() override {
    if (next_ == Step::sample) {
      listChunks();
      if (ranges_ == 1) next_ = Step::sort;
    }
    switch (std::exchange(next_, static_cast<Step>(static_cast<int>(next_) + 1))) {
      case Step::sample: return Phase{1, total_, [this](Worker&, size_t) { chooseSplitters(); }, false};
      case Step::split:
        return Phase{chunks_.size(), total_, [this](Worker& worker, size_t task) { split(worker, *chunks_[task]); },
                     false};
      case Step::sort:
        return Phase{ranges_, total_, [this](Worker& worker, size_t task) { sortAndEmit(worker, task); }};
      default: return std::nullopt;
    }
  }

 private:
  enum class Step { sample, split, sort, done };

  void listChunks() {
    constexpr size_t kMostRanges = 1024;
    for (SortBuffer* buffer : partials_.all()) {
      for (RecordChunk& chunk : buffer->chunks) {
        chunk.ends = {static_cast<uint32_t>(chunk.count)};
        chunks_.push_back(&chunk);
        total_ += chunk.count;
      }
    }
    ranges_ = std::min(std::bit_ceil<size_t>(total_ / std::max<int64_t>(setup_.taskRows / 2, 1)), kMostRanges);
  }

  void chooseSplitters() {
    constexpr size_t kSamplesPerRange = 16;
    size_t wanted = ranges_ * kSamplesPerRange;
    std::vector<const uint8_t*> samples;
    std::minstd_rand random;
    size_t seen = 0;
    for (const RecordChunk* chunk : chunks_) {
      seen += chunk->count;
      while (samples.size() * total_ < seen * wanted)
        samples.push_back(chunk->memory.data() + random() % chunk->count * recordBytes_);
    }
    std::sort(samples.begin(), samples.end(), [this](auto* a, auto* b) { return order_.isBefore(a, b); });
    // They are copied, as splitting moves the records. Splitter `i` is the first record of range `i`.
    splitterRecords_ = Buffer(setup_.budget, ranges_ * recordBytes_);
    for (size_t range = 0; range < ranges_; range++) {
      auto* copy = static_cast<uint8_t*>(
          memcpy(splitterRecords_.data() + range * recordBytes_, samples[range * kSamplesPerRange], recordBytes_));
      splitterWords_.push_back(order_.firstWord(copy));
    }
  }

  size_t rangeOf(const uint8_t* record) const {
    uint64_t word = order_.firstWord(record);
    size_t range = 0;
    for (size_t step = ranges_ / 2; step > 0; step /= 2) range += splitterWords_[range + step] <= word ? step : 0;
    if (splitterWords_[range] != word) return range;
    range = 0;
    for (size_t step = ranges_ / 2; step > 0; step /= 2) {
      range += order_.isBefore(record, splitterRecords_.data() + (range + step) * recordBytes_) ? 0 : step;
    }
    return range;
  }

  // Moves whole records, so that sorting a range later reads a few stretches of memory.
  void split(Worker& worker, RecordChunk& chunk) {
    SortSpace& space = spaces_.of(worker);
    auto* ranges = space.ranges.reserve<uint16_t>(setup_.budget, chunk.count * sizeof(uint16_t));
    uint8_t* moved = space.records.reserve(setup_.budget, chunk.count * recordBytes_);
    std::vector<uint32_t> ends(ranges_ + 1);
    for (size_t i = 0; i < chunk.count; i++) ends[(ranges[i] = rangeOf(chunk.memory.data() + i * recordBytes_)) + 1]++;
    for (size_t range = 0; range < ranges_; range++) ends[range + 1] += ends[range];
    for (size_t i = 0, bytes = recordBytes_; i < chunk.count; i++) {
      uint8_t* to = moved + ends[ranges[i]]++ * bytes;
      const uint8_t* from = chunk.memory.data() + i * bytes;
      for (size_t offset = 0; offset < bytes; offset += 8) memcpy(to + offset, from + offset, 8);
    }
    std::swap(chunk.memory, space.records);
    chunk.ends = std::move(ends);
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
        *next++ = {order_.firstWord(record), record};
      }
    }
    order_.sort(entries, space.spare.reserve<SortEntry>(setup_.budget, count * sizeof(SortEntry)), count);

    count = std::min(count, setup_.limit - before);
    auto* records = space.spare.data<const uint8_t*>();
    for (int64_t i = 0; i < count; i++) records[i] = entries[i].record;
    worker.emitRecords(records, count);
  }

  const SinkSetup setup_;
  const size_t recordBytes_;
  const RecordOrder order_;
  Partials<SortBuffer> partials_;
  Partials<SortSpace> spaces_;
  Step next_ = Step::sample;
  std::vector<RecordChunk*> chunks_;
  int64_t total_ = 0;
  size_t ranges_ = 1;
  Buffer splitterRecords_;
  std::vector<uint64_t> splitterWords_;
};

}  // namespace

std::unique_ptr<Sink> makeSortSink(const SinkSetup& setup) { return std::make_unique<SortSink>(setup); }

}  // namespace fuseq
