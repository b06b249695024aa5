#include <algorithm>
#include <bit>

#include "exchange/states.h"
#include "profiling/figures.h"
#include "seed.h"
#include "sinks/group_thread.h"
#include "sinks/heavy_groups.h"
#include "spill/space.h"

namespace fuseq {
namespace {

// What a thread reuses from one task to the next.
struct MergeSpace {
  MergeSpace(Budget& budget, size_t recordBytes) : table(budget, recordBytes), strings(budget) {}
  Groups table;
  Arena strings;
  Buffer records, copies;
};

class GroupSink : public Sink {
 public:
  explicit GroupSink(const SinkSetup& setup)
      : setup_(setup), shared_(setup_), partials_(setup.threads), spaces_(setup.threads), heavy_(setup_) {
    shared_.seed = setup.share.seed ? hashWord(hashWord(*setup.share.seed) + shared_.shape.pipeline + 1) : freshSeed();
    steps_.then([this] { return bringToOneForm(); });
    steps_.then([this] {
      return (spills_ = spills_ || mustSpill()) ? spillTheRest() : usesPages_ ? mergePages() : mergeTables();
    });
    steps_.then([this] {
      if (spills_) partials_ = Partials<ThreadGroups>(0);
      return std::nullopt;
    });
    steps_.thenAll([this] { return spills_ ? shared_.spilled.nextPhase() : heavy_.nextPhase(); });
  }

  void attach(Worker& worker) override {
    ThreadGroups& groups = partials_.of(worker, setup_, shared_, worker);
    worker.state = static_cast<GroupTable*>(&groups);
    groups.heap.attach();
  }

  void absorb(Worker& worker, const Morsel& morsel) override {
    if (morsel.rows == 0) return;
    // States come in the order of their giver's hashes, so this sink's must differ, also with the same seed.
    auto giversHash = StateCursor(StateReader(morsel).state(0)).take<uint64_t>();
    std::call_once(reseeded_, [&] { shared_.seed = hashWord(shared_.seed ^ giversHash); });
    partials_.of(worker, setup_, shared_, worker).absorb(morsel);
  }

  std::optional<Phase> nextPhase() override { return steps_.next(); }

 private:
  std::optional<Phase> bringToOneForm() {
    all_ = partials_.all();
    auto hasPages = [](const ThreadGroups* groups) { return groups->pages.has_value(); };
    bool anyHasPages = std::ranges::any_of(all_, hasPages);
    usesPages_ = anyHasPages && std::ranges::all_of(all_, &ThreadGroups::canUsePages);
    if (setup_.figures) setup_.figures->groupForm = formName();
    if (!anyHasPages || (spills_ = mustSpill())) return std::nullopt;
    int64_t work = 0;
    for (const ThreadGroups* groups : all_) work += hasPages(groups) && !usesPages_ ? groups->pages->slots() : 0;
    return quietPhase(all_.size(), work, [this](Worker& worker, size_t task) {
      usesPages_ ? all_[task]->moveToPages() : all_[task]->moveToTable(worker);
    });
  }

  size_t heapBytes() const {
    size_t bytes = 0;
    for (const ThreadGroups* groups : all_) bytes += groups->heap.held();
    return bytes;
  }

  // Groups in memory are all kept until the last is emitted.
  bool starvesReaders() const {
    size_t held = heapBytes();
    for (const ThreadGroups* groups : all_) held += groups->bytesOfRecords();
    return setup_.spill && held > setup_.spill->share() / 4 && setup_.spill->shouldSpill(held, held / 3);
  }

  bool mustSpill() const {
    // The rows of a frequent key may all have been laid aside, and their partition's table has room for each.
    size_t records = 0;
    for (const ThreadGroups* groups : all_) records += groups->partitions ? groups->partitions->mostRecords() : 0;
    return shared_.spilled.areNeeded(heapBytes()) || starvesReaders() ||
           (records > 0 && !all_[0]->heap.canAfford(records * (4 * shared_.shape.bytes + 40)));
  }

  // That leaves the memory to the merging, and to the next operator.
  Phase spillTheRest() {
    return quietPhase(all_.size(), blockingWork(0), [this](Worker& worker, size_t task) { all_[task]->spill(worker); });
  }

  // How many of `total` records a task should merge. Its table should stay in the second-level cache.
  size_t recordsPerTask(size_t total) const {
    size_t bytesEach = 8 * shared_.shape.bytes + 4 * heapBytes() / std::max<size_t>(total, 1);
    size_t fitting = setup_.spill ? setup_.spill->taskBytes() / bytesEach : SIZE_MAX;
    return std::max<size_t>(std::min<size_t>(setup_.taskRows / 4, fitting), 1);
  }

  void emit(Worker& worker, std::span<const uint8_t* const> records) {
    setup_.share.givesStates ? giveStates(setup_, shared_.shape, worker, records) : heavy_.emitOrHold(worker, records);
  }

  const char* formName() const {
    if (usesPages_) return "array";
    if (isPartitioned()) return "partitioned";
    auto hasFew = [](const ThreadGroups* groups) { return !groups->pages && groups->count <= FEW_GROUPS; };
    return std::ranges::all_of(all_, hasFew) ? "few" : "hash";
  }

  bool isPartitioned() const {
    return std::ranges::any_of(all_, [](const ThreadGroups* groups) { return groups->partitions.has_value(); });
  }

  MergeSpace& spaceOf(Worker& worker) {
    MergeSpace& space = spaces_.of(worker, setup_.budget, setup_.plan.recordBytes);
    worker.state = static_cast<GroupTable*>(&space.table);
    worker.strings = &space.strings;
    return space;
  }

  Phase mergeTables() {
    int64_t total = 0;
    for (const ThreadGroups* groups : all_) total += groups->count + groups->rowsInPartitions;
    int bits = std::bit_width<uint64_t>(total / recordsPerTask(total));
    // What was laid aside may all be different, and so gets smaller tasks.
    if (isPartitioned()) bits = std::min(bits + 2, GroupPartitions::kBits);
    return {size_t{1} << bits, total,
            [this, bits](Worker& worker, size_t task) { mergePartition(worker, bits, task); }};
  }

  void mergePartition(Worker& worker, int bits, uint64_t partition) {
    MergeSpace& space = spaceOf(worker);
    size_t count = 0;
    bool mayRepeat = false;
    for (const ThreadGroups* groups : all_) {
      size_t before = std::exchange(count, groups->collect(bits, partition, space.records, count));
      if (groups->partitions) count = groups->partitions->collect(setup_.budget, bits, partition, space.records, count);
      mayRepeat |= count > before && (before > 0 || groups->partitions);
    }
    if (mayRepeat) {
      space.table.reset(count, bits);
      setup_.plan.merge(&worker, space.records.data<const uint8_t*>(), count);
      count = space.table.collect(0, 0, space.records, 0);
    }
    emit(worker, {space.records.data<const uint8_t*>(), count});
  }

  Phase mergePages() {
    for (const ThreadGroups* groups : all_) groups->pages->listIds(pageIds_);
    std::ranges::sort(pageIds_);
    pageIds_.erase(std::unique(pageIds_.begin(), pageIds_.end()), pageIds_.end());
    size_t perTask =
        std::max<size_t>(recordsPerTask(pageIds_.size() * GroupPages::kPageSlots) / GroupPages::kPageSlots, 1);
    auto run = [this, perTask](Worker& worker, size_t task) {
      emitPages(worker,
                std::span(pageIds_).subspan(task * perTask, std::min(perTask, pageIds_.size() - task * perTask)));
    };
    return {(pageIds_.size() + perTask - 1) / perTask, static_cast<int64_t>(pageIds_.size() * GroupPages::kPageSlots),
            run};
  }

  // Folds the threads' copies of a page into the first of them.
  GroupPages::Page combinePage(Worker& worker, uint64_t id) {
    const GroupPages& layout = *all_[0]->pages;
    GroupPages::Page total = nullptr;
    for (const ThreadGroups* groups : all_) {
      GroupPages::Page page = groups->pages->find(id);
      if (!total || !page) {
        total = total ? total : page;
        continue;
      }
      uint8_t* targets[GroupPages::kPageSlots];
      const uint8_t* sources[GroupPages::kPageSlots];
      size_t count = 0;
      for (size_t slot = 0; slot < GroupPages::kPageSlots; slot++) {
        targets[count] = layout.recordIn(total, slot);
        sources[count] = layout.recordIn(page, slot);
        count += page[slot];
        total[slot] |= page[slot];
      }
      setup_.plan.combine(&worker, targets, sources, count);
    }
    return total;
  }

  void emitPages(Worker& worker, std::span<const uint64_t> ids) {
    MergeSpace& space = spaceOf(worker);
    const GroupPages& layout = *all_[0]->pages;
    size_t bytes = setup_.plan.recordBytes;
    uint8_t* copy = space.copies.reserve(setup_.budget, ids.size() * GroupPages::kPageSlots * bytes);
    auto* records = space.records.reserve<const uint8_t*>(setup_.budget, 8 * ids.size() * GroupPages::kPageSlots);
    size_t count = 0;
    for (uint64_t id : ids)
      count += layout.copyUsed(id, combinePage(worker, id), copy + count * bytes, records + count);
    emit(worker, {records, count});
  }

  const SinkSetup setup_;
  SharedGroups shared_;
  std::once_flag reseeded_;
  Partials<ThreadGroups> partials_;
  Partials<MergeSpace> spaces_;
  HeavyGroups heavy_;
  std::vector<ThreadGroups*> all_;
  std::vector<uint64_t> pageIds_;
  bool usesPages_ = false;
  bool spills_ = false;
  Steps steps_;
};

}  // namespace

std::unique_ptr<Sink> makeGroupSink(const SinkSetup& setup) { return std::make_unique<GroupSink>(setup); }

}  // namespace fuseq
