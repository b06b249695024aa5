#include <algorithm>
#include <bit>

#include "profiling/figures.h"
#include "seed.h"
#include "sinks/group_thread.h"
#include "sinks/heavy_groups.h"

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
      : setup_(setup), partials_(setup.threads), spaces_(setup.threads), heavy_(setup_) {}

  void attach(Worker& worker) override {
    ThreadGroups& groups = partials_.of(worker, setup_, seed_, worker);
    worker.state = static_cast<GroupTable*>(&groups);
    worker.strings = &groups.strings;
  }

  std::optional<Phase> nextPhase() override {
    switch (phasesDone_++) {
      case 0: return bringToOneForm();
      case 1: return usesPages_ ? mergePages() : mergeTables();
      default: return heavy_.nextPhase();
    }
  }

 private:
  Phase bringToOneForm() {
    all_ = partials_.all();
    auto hasPages = [](const ThreadGroups* groups) { return groups->pages.has_value(); };
    bool anyHasPages = std::ranges::any_of(all_, hasPages);
    usesPages_ = anyHasPages && std::ranges::all_of(all_, &ThreadGroups::canUsePages);
    if (setup_.figures) setup_.figures->groupForm = formName();
    int64_t work = 0;
    for (const ThreadGroups* groups : all_) work += hasPages(groups) && !usesPages_ ? groups->pages->slots() : 0;
    auto convert = [this](Worker&, size_t task) { usesPages_ ? all_[task]->moveToPages() : all_[task]->moveToTable(); };
    return {anyHasPages ? all_.size() : 0, work, convert, false};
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
    // A partition's table should stay in the second-level cache.
    int bits = std::bit_width<uint64_t>(total / std::max<int64_t>(setup_.taskRows / 4, 1));
    if (isPartitioned()) bits = GroupPartitions::kBits;
    return {size_t{1} << bits, total,
            [this, bits](Worker& worker, size_t task) { mergePartition(worker, bits, task); }};
  }

  void mergePartition(Worker& worker, int bits, uint64_t partition) {
    MergeSpace& space = spaceOf(worker);
    size_t count = 0;
    bool mayRepeat = false;
    for (const ThreadGroups* groups : all_) {
      size_t before = std::exchange(count, groups->collect(bits, partition, space.records, count));
      if (groups->partitions) count = groups->partitions->collect(setup_.budget, partition, space.records, count);
      mayRepeat |= count > before && (before > 0 || groups->partitions);
    }
    if (mayRepeat) {
      space.table.reset(count, bits);
      setup_.plan.merge(&worker, space.records.data<const uint8_t*>(), count);
      count = space.table.collect(0, 0, space.records, 0);
    }
    heavy_.emitOrHold(worker, {space.records.data<const uint8_t*>(), count});
  }

  Phase mergePages() {
    for (const ThreadGroups* groups : all_) groups->pages->listIds(pageIds_);
    std::ranges::sort(pageIds_);
    pageIds_.erase(std::unique(pageIds_.begin(), pageIds_.end()), pageIds_.end());
    size_t perTask = std::max<size_t>(setup_.taskRows / 4 / GroupPages::kPageSlots, 1);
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
    size_t bytes = setup_.plan.recordBytes;
    uint8_t* copy = space.copies.reserve(setup_.budget, ids.size() * GroupPages::kPageSlots * bytes);
    auto* records = space.records.reserve<const uint8_t*>(setup_.budget, 8 * ids.size() * GroupPages::kPageSlots);
    size_t count = 0;
    for (uint64_t id : ids) {
      GroupPages::Page page = combinePage(worker, id);
      uint16_t used[GroupPages::kPageSlots];
      size_t usedCount = 0;
      for (size_t slot = 0; slot < GroupPages::kPageSlots; slot++) {
        used[usedCount] = slot;
        usedCount += page[slot];
      }
      for (size_t slot : std::span(used, usedCount)) {
        uint64_t word = id << GroupPages::kPageBits | slot;
        const uint8_t* record = all_[0]->pages->recordIn(page, slot);
        memcpy(copy + 8, &word, 8);
        for (size_t offset = GroupPages::kHeadBytes; offset < bytes; offset += 8)
          memcpy(copy + offset, record + offset, 8);
        records[count++] = std::exchange(copy, copy + bytes);
      }
    }
    heavy_.emitOrHold(worker, {records, count});
  }

  const SinkSetup setup_;
  const uint64_t seed_ = freshSeed();
  Partials<ThreadGroups> partials_;
  Partials<MergeSpace> spaces_;
  HeavyGroups heavy_;
  std::vector<ThreadGroups*> all_;
  std::vector<uint64_t> pageIds_;
  bool usesPages_ = false;
  int phasesDone_ = 0;
};

}  // namespace

std::unique_ptr<Sink> makeGroupSink(const SinkSetup& setup) { return std::make_unique<GroupSink>(setup); }

}  // namespace fuseq
