#include "exchange/ranges.h"

#include <algorithm>

namespace fuseq {

void StateSample::add(const Morsel& states) {
  StateReader reader(states);
  for (int64_t row = 0; row < reader.size(); row++) {
    if (seen_++ % stride_ != 0) continue;
    Bytes state = reader.state(row);
    std::ranges::copy(state, kept_.emplace_back(reader.key(row), Buffer(budget_, state.size())).second.data());
    if (kept_.size() < 4 * rows_) continue;
    for (size_t i = 1; i < 2 * rows_; i++) kept_[i] = std::move(kept_[2 * i]);
    kept_.resize(2 * rows_);
    stride_ *= 2;
  }
}

std::vector<BatchPtr> StateSample::finish() const {
  std::vector<BatchPtr> batches;
  StateWriter writer(budget_, batches);
  for (size_t i = 0, rows = std::min(rows_, kept_.size()); i < rows; i++) {
    const auto& [key, state] = kept_[(2 * i + 1) * kept_.size() / (2 * rows)];
    std::copy_n(state.data(), state.size(), writer.add(key, state.size()));
  }
  writer.flush();
  return batches;
}

StateRanges::StateRanges(Budget& budget, const StagePlan& sort)
    : format_{sort.recordBytes, sort.stringOffsets}, order_(sort.keys), states_(format_, sort.keys), arena_(budget) {}

const uint8_t* StateRanges::load(Bytes state, Arena& arena) const {
  uint8_t* record = arena.allocate(format_.bytes);
  states_.read(state, record, arena);
  return record;
}

void StateRanges::add(const Morsel& states) {
  StateReader reader(states);
  for (int64_t row = 0; row < reader.size(); row++) records_.push_back(load(reader.state(row), arena_));
  isSorted_ = false;
}

void StateRanges::sort() {
  if (std::exchange(isSorted_, true)) return;
  order_.sort(arena_.budget(), records_);
}

std::vector<BatchPtr> StateRanges::chooseSplitters(size_t parts) {
  sort();
  std::vector<const uint8_t*> chosen;
  for (size_t part = 1; part < parts && !records_.empty(); part++)
    chosen.push_back(records_[part * records_.size() / parts]);
  std::vector<BatchPtr> batches;
  states_.write(arena_.budget(), chosen, batches);
  return batches;
}

void StateRanges::findRanges(const Morsel& states, uint32_t* ranges) {
  sort();
  StateReader reader(states);
  Arena scratch(arena_.budget());
  auto isBefore = [this](const uint8_t* a, const uint8_t* b) { return order_.isBefore(a, b); };
  for (int64_t row = 0; row < reader.size(); row++) {
    if (scratch.bytes() > 1 << 16) scratch.clear();
    ranges[row] = std::ranges::upper_bound(records_, load(reader.state(row), scratch), isBefore) - records_.begin();
  }
}

}  // namespace fuseq
