#include <algorithm>
#include <bit>

#include "seed.h"
#include "sinks/group_table.h"
#include "sinks/sink.h"

namespace fuseq {
namespace {

// What a thread reuses from one partition to the next.
struct MergeSpace {
  MergeSpace(Budget& budget, size_t recordBytes) : table(budget, recordBytes, 0) {}
  Groups table;
  Buffer records;
};

class GroupSink : public Sink {
 public:
  explicit GroupSink(const SinkSetup& setup) : setup_(setup), partials_(setup.threads), spaces_(setup.threads) {}

  void attach(Worker& worker) override {
    Groups& groups = partials_.of(worker, setup_.budget, setup_.plan.recordBytes, seed_);
    worker.state = static_cast<GroupTable*>(&groups);
    worker.strings = &groups.strings;
  }

  std::optional<Phase> nextPhase() override {
    if (std::exchange(merged_, true)) return std::nullopt;
    int64_t total = 0;
    for (const Groups* groups : partials_.all()) total += groups->count;
    // A partition's table should stay in the second-level cache.
    int bits = std::bit_width<uint64_t>(total / std::max<int64_t>(setup_.taskRows / 4, 1));
    return Phase{size_t{1} << bits, total,
                 [this, bits](Worker& worker, size_t task) { mergeAndEmit(worker, bits, task); }};
  }

 private:
  void mergeAndEmit(Worker& worker, int bits, uint64_t partition) {
    MergeSpace& space = spaces_.of(worker, setup_.budget, setup_.plan.recordBytes);
    size_t count = 0;
    size_t contributors = 0;
    for (const Groups* groups : partials_.all()) {
      size_t before = std::exchange(count, groups->collect(bits, partition, space.records, count));
      contributors += count > before;
    }
    if (contributors > 1) {
      space.table.reset(count, bits);
      worker.state = static_cast<GroupTable*>(&space.table);
      setup_.plan.merge(&worker, space.records.data<const uint8_t*>(), count);
      count = space.table.collect(0, 0, space.records, 0);
    }
    worker.emitRecords(space.records.data<const uint8_t*>(), count);
  }

  const SinkSetup setup_;
  const uint64_t seed_ = freshSeed();
  Partials<Groups> partials_;
  Partials<MergeSpace> spaces_;
  bool merged_ = false;
};

}  // namespace

std::unique_ptr<Sink> makeGroupSink(const SinkSetup& setup) { return std::make_unique<GroupSink>(setup); }

}  // namespace fuseq
