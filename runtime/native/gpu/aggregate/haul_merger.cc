#include "gpu/aggregate/haul_merger.h"

#include <algorithm>
#include <bit>

#include "abi_gpu_aggregate.h"
#include "sinks/tally.h"
#include "sinks/value_list.h"

namespace fuseq::gpu {
namespace {

Text textOf(const CollectedEntry& entry) {
  if (entry.word >> 63) return {reinterpret_cast<const uint8_t*>(entry.bytes), entry.length};
  return {reinterpret_cast<const uint8_t*>(&entry.word), entry.word >> 56};
}

void addEntry(Worker& worker, const Collection& collection, uint8_t* state, const CollectedEntry& entry) {
  auto*& ring = *reinterpret_cast<tallies::Table**>(state);
  switch (collection.kind) {
    case COLLECTS_LIST:
      for (int64_t copy = 0; copy < entry.count; copy++) {
        auto& list = *reinterpret_cast<ValueList*>(state);
        if (list.next == list.end) fq_growList(&worker, state);
        *list.next++ = entry.word;
      }
      return;
    case COLLECTS_WORDS: return tallies::addWord(&worker, ring, entry.word, entry.count);
    case COLLECTS_HASHES: return fq_tallyHash(&worker, state, entry.word, collection.size);
  }
  Text text = textOf(entry);
  if (collection.kind == COLLECTS_ITEMS)
    return fq_addItems(&worker, state, text.bytes, text.length, 1, collection.size, collection.descending, false);
  tallies::addString(&worker, ring, text, entry.count);
}

}  // namespace

HaulMerger::HaulMerger(const SinkSetup& setup, std::vector<Collection> collections, std::vector<Haul> hauls)
    : setup_(setup),
      collections_(std::move(collections)),
      hauls_(std::move(hauls)),
      partitions_(hauls_.size()),
      spaces_(setup.threads),
      heavy_(setup_) {
  for (const Haul& haul : hauls_) groups_ += haul.groups.count;
  if (!collections_.empty()) steps_.then([this] { return collect(); });
  if (setup_.plan.sink == SinkKind::reduce) {
    steps_.then([this] { return Phase{1, 1, [this](Worker& worker, size_t) { reduce(worker); }}; });
  } else if (hauls_.size() == 1) {
    steps_.then([this] { return emitAsTheyAre(); });
  } else {
    bits_ = std::bit_width<uint64_t>(groups_ / std::max<int64_t>(setup_.taskRows / 4, 1));
    steps_.then(
        [this] { return quietPhase(hauls_.size(), groups_, [this](Worker&, size_t haul) { partition(haul); }); });
    steps_.then([this] {
      return Phase{size_t{1} << bits_, groups_, [this](Worker& worker, size_t task) { mergePartition(worker, task); }};
    });
  }
  steps_.thenAll([this] { return heavy_.nextPhase(); });
}

HaulMerger::Space& HaulMerger::spaceOf(Worker& worker) {
  Space& space = spaces_.of(worker, setup_.budget, setup_.plan.recordBytes);
  worker.state = static_cast<GroupTable*>(&space.table);
  worker.strings = &space.strings;
  return space;
}

Phase HaulMerger::collect() {
  int64_t work = groups_;
  for (const Haul& haul : hauls_) work += haul.entries.count;
  size_t parts = setup_.plan.sink == SinkKind::reduce || hauls_.size() >= setup_.threads ? 1 : setup_.threads;
  return quietPhase(hauls_.size() * parts, work, [this, parts](Worker& worker, size_t task) {
    collectPart(worker, hauls_[task / parts], task % parts, parts);
  });
}

// Gives some of the groups their collections.
void HaulMerger::collectPart(Worker& worker, const Haul& haul, size_t part, size_t parts) {
  spaceOf(worker);
  const auto& [groups, entries] = haul;
  uint64_t first = groups.count * part / parts, end = groups.count * (part + 1) / parts;
  for (uint64_t index = first; index < end; index++) {
    for (const Collection& collection : collections_) {
      if (collection.kind == COLLECTS_HASHES) memset(groups.at(index) + collection.offset, 0, 8);
    }
  }
  for (int64_t index = 0; index < entries.count; index++) {
    if (index % BLOCK_ROWS == 0) worker.checkStop();
    const auto& entry = *reinterpret_cast<const CollectedEntry*>(entries.at(index));
    uint64_t group = entry.owner >> COLLECTION_BITS;
    if (group < first || group >= end) continue;
    const Collection& collection = collections_[entry.owner % (1 << COLLECTION_BITS)];
    addEntry(worker, collection, groups.at(group) + collection.offset, entry);
  }
}

void HaulMerger::reduce(Worker& worker) {
  const uint8_t* total = spaceOf(worker).records.reserve(setup_.budget, setup_.plan.recordBytes + STRING_PADDING);
  worker.state = const_cast<uint8_t*>(total);
  setup_.plan.initialize(&worker);
  for (const Haul& haul : hauls_) {
    for (int64_t index = 0; index < haul.groups.count; index++) {
      const uint8_t* record = haul.groups.at(index);
      setup_.plan.merge(&worker, &record, 1);
    }
  }
  heavy_.emitOrHold(worker, {&total, 1});
}

Phase HaulMerger::emitAsTheyAre() {
  int64_t size = setup_.taskRows;
  auto emit = [this, size](Worker& worker, size_t task) {
    size_t count = std::min<int64_t>(size, groups_ - task * size);
    auto* records = spaceOf(worker).records.reserve<const uint8_t*>(setup_.budget, 8 * count);
    for (size_t index = 0; index < count; index++) records[index] = hauls_[0].groups.at(task * size + index);
    heavy_.emitOrHold(worker, {records, count});
  };
  return {static_cast<size_t>((groups_ + size - 1) / size), groups_, emit};
}

void HaulMerger::partition(size_t haul) {
  const HauledRecords& groups = hauls_[haul].groups;
  auto partitionOf = [&](int64_t index) { return loadUnaligned<uint64_t>(groups.at(index)) >> 1 >> (63 - bits_); };
  std::vector<size_t>& ends = partitions_[haul].ends;
  ends.resize(size_t{1} << bits_);
  for (int64_t index = 0; index < groups.count; index++) ends[partitionOf(index)]++;
  size_t start = 0;
  for (size_t& end : ends) start += std::exchange(end, start);
  auto* records = partitions_[haul].records.reserve<const uint8_t*>(setup_.budget, 8 * groups.count);
  for (int64_t index = 0; index < groups.count; index++) records[ends[partitionOf(index)]++] = groups.at(index);
}

void HaulMerger::mergePartition(Worker& worker, size_t partition) {
  Space& space = spaceOf(worker);
  size_t count = 0;
  for (const auto& [records, ends] : partitions_) {
    size_t start = partition == 0 ? 0 : ends[partition - 1], more = ends[partition] - start;
    auto* all = space.records.reserve<const uint8_t*>(setup_.budget, 8 * (count + more), 8 * count);
    std::copy_n(records.data<const uint8_t*>() + start, more, all + count);
    count += more;
  }
  if (count == 0) return;
  space.table.reset(count, bits_);
  setup_.plan.merge(&worker, space.records.data<const uint8_t*>(), count);
  count = space.table.collect(0, 0, space.records, 0);
  heavy_.emitOrHold(worker, {space.records.data<const uint8_t*>(), count});
}

}  // namespace fuseq::gpu
