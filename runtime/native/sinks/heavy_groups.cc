#include "sinks/heavy_groups.h"

#include "sinks/ring.h"
#include "sinks/tally.h"
#include "sinks/value_list.h"

namespace fuseq {
namespace {

// The words or entries that finishing a list or tally goes through.
size_t weightIn(const RecordPart& part, const uint8_t* record) {
  if (part.kind == PART_LIST) return loadUnaligned<ValueList>(record + part.offset).size();
  size_t entries = 0;
  forEachPiece(loadUnaligned<const tallies::Table*>(record + part.offset),
               [&](const tallies::Table& table) { entries += table.size; });
  return entries;
}

}  // namespace

HeavyGroups::HeavyGroups(const SinkSetup& setup) : setup_(setup), held_(setup.threads) {
  RecordShape shape(setup.plan);
  for (RecordPart& part : shape.parts) {
    if (setup.threads > 1 && (part.kind == PART_LIST || part.isTally())) collections_.push_back(std::move(part));
  }
  steps_.then([this] {
    planSteps();
    return std::nullopt;
  });
}

size_t HeavyGroups::weightOf(const uint8_t* record) const {
  size_t weight = 0;
  for (const RecordPart& part : collections_) weight += weightIn(part, record);
  return weight;
}

void HeavyGroups::emitOrHold(Worker& worker, std::span<const uint8_t* const> records) {
  // Groups of a few values each are spread well enough by their number.
  constexpr size_t kLightWeight = 8;
  size_t taskWeight = setup_.taskRows, weight = 0, light = taskWeight + kLightWeight * records.size();
  for (size_t i = 0; !collections_.empty() && i < records.size() && weight <= light; i++)
    weight += weightOf(records[i]);
  if (weight <= light) return worker.emitRecords(records.data(), records.size());

  Held& held = held_.of(worker);
  size_t bytes = setup_.plan.recordBytes;
  auto** copies = held.memory.emplace_back(setup_.budget, records.size() * (8 + bytes)).data<uint8_t*>();
  auto* next = reinterpret_cast<uint8_t*>(copies + records.size());
  for (size_t begin = 0, end = 0; begin < records.size(); begin = end) {
    for (weight = 0; end < records.size() && weight < taskWeight; end++, next += bytes) {
      copies[end] = static_cast<uint8_t*>(memcpy(next, records[end], bytes));
      weight += weightOf(next);
    }
    held.batches.emplace_back(copies + begin, copies + end);
    held.weight += weight;
  }
}

void HeavyGroups::planSteps() {
  size_t weight = 0;
  for (const Held* held : held_.all()) {
    batches_.insert(batches_.end(), held->batches.begin(), held->batches.end());
    weight += held->weight;
  }
  if (batches_.empty()) return;
  std::vector<Steps*> large;
  int64_t groups = 0;
  for (Batch batch : batches_) {
    groups += batch.size();
    for (const RecordPart& each : collections_) {
      if (!isWorthSplitting(setup_, weightIn(each, batch.back()), weight)) continue;
      void* state = batch.back() + each.offset;
      large_.push_back(each.isTally() ? finishTally(setup_, state) : finishList(setup_, state, each.fractions));
      large.push_back(&large_.back()->steps);
    }
  }
  steps_.thenTogether(std::move(large));
  // Later stages take the work for the number of rows, but few must not pass for a light job.
  int64_t work = std::max(groups, setup_.taskRows);
  auto emit = [this](Worker& worker, size_t task) { worker.emitRecords(batches_[task].data(), batches_[task].size()); };
  steps_.then([this, work, emit] { return Phase{batches_.size(), work, emit}; });
}

}  // namespace fuseq
