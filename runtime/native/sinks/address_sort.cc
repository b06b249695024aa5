#include "sinks/address_sort.h"

#include <algorithm>

namespace fuseq {

AddressSort::AddressSort(const SinkSetup& setup, const RecordOrder* order, size_t recordBytes,
                         std::vector<RecordRun> runs)
    : setup_(setup), order_(order), recordBytes_(recordBytes), runs_(std::move(runs)) {
  std::erase_if(runs_, [](const RecordRun& run) { return run.count == 0; });
  for (const RecordRun& run : runs_) total_ += run.count;
  if (total_ == 0) return;
  ranges_.assign(order ? Splitters::rangesFor(setup, total_) : 1, {0, total_});
  steps.then([this] { return quietPhase(1, total_, [this](Worker&, size_t) { sample(); }); });
  if (ranges_.size() == 1) {
    steps.then([this] { return overBatches(&AddressSort::list); });
    return;
  }
  steps.then([this] { return overBatches(&AddressSort::classify); });
  steps.then([this] {
    placeRanges();
    return overBatches(&AddressSort::scatter);
  });
  steps.then([this] {
    rangeOfRecord_ = {};
    places_ = {};
    return std::nullopt;
  });
}

Phase AddressSort::overBatches(void (AddressSort::*run)(size_t)) {
  return quietPhase(batches_.size(), total_, [this, run](Worker&, size_t batch) { (this->*run)(batch); });
}

void AddressSort::sample() {
  // Each position is read once, as the records lie far apart.
  std::vector<std::pair<int64_t, RecordRun>> placed;
  for (const RecordRun& run : runs_) placed.emplace_back(loadUnaligned<int64_t>(run.records), run);
  std::stable_sort(placed.begin(), placed.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
  for (size_t i = 0; i < runs_.size(); i++) runs_[i] = placed[i].second;

  size_t batchRows = std::max<size_t>(setup_.taskRows, ranges_.size());
  for (size_t begin = 0, end = 0, before = 0, count; begin < runs_.size(); begin = end, before += count) {
    for (count = 0; end < runs_.size() && count < batchRows;) count += runs_[end++].count;
    batches_.push_back({std::span(runs_).subspan(begin, end - begin), before, count});
  }
  list_ = Buffer(setup_.budget, total_ * sizeof(uint8_t*));
  if (ranges_.size() == 1) return;
  splitters_.emplace(setup_, *order_, recordBytes_, runs_, total_);
  rangeOfRecord_ = Buffer(setup_.budget, total_ * sizeof(uint16_t));
  places_ = Buffer(setup_.budget, batches_.size() * ranges_.size() * sizeof(size_t), true);
}

void AddressSort::list(size_t batch) {
  auto** list = list_.data<uint8_t*>() + batches_[batch].recordsBefore;
  forEachRecord(batches_[batch], [&](size_t index, uint8_t* record) { list[index] = record; });
}

void AddressSort::classify(size_t batch) {
  uint16_t* ranges = rangeOfRecord_.data<uint16_t>() + batches_[batch].recordsBefore;
  size_t* counts = placesOf(batch);
  for (RecordRun run : batches_[batch].runs) {
    splitters_->classify(run, ranges);
    for (size_t i = 0; i < run.count; i++) counts[*ranges++]++;
  }
}

// Turns the count of each batch in each range into where its records go.
void AddressSort::placeRanges() {
  size_t place = 0;
  for (size_t range = 0; range < ranges_.size(); range++) {
    ranges_[range].begin = place;
    for (size_t batch = 0; batch < batches_.size(); batch++) place += std::exchange(placesOf(batch)[range], place);
    ranges_[range].end = place;
  }
}

void AddressSort::scatter(size_t batch) {
  const uint16_t* ranges = rangeOfRecord_.data<uint16_t>() + batches_[batch].recordsBefore;
  size_t* places = placesOf(batch);
  auto** list = list_.data<uint8_t*>();
  forEachRecord(batches_[batch], [&](size_t index, uint8_t* record) { list[places[ranges[index]]++] = record; });
}

void AddressSort::sortRange(size_t range, Buffer& entries, Buffer& spare) const {
  constexpr size_t kAhead = 16;
  std::span list = records(ranges_[range]);
  size_t bytes = list.size() * sizeof(SortEntry);
  auto* sorted = entries.reserve<SortEntry>(setup_.budget, bytes);
  for (size_t i = 0; i < list.size(); i++) {
    const uint8_t* upcoming = list[std::min(i + kAhead, list.size() - 1)];
    __builtin_prefetch(upcoming + 8, 1);
    __builtin_prefetch(upcoming + recordBytes_ - 1, 1);
    sorted[i] = {order_->firstWord(list[i]), list[i]};
  }
  order_->sort(sorted, spare.reserve<SortEntry>(setup_.budget, bytes), list.size());
  for (size_t i = 0; i < list.size(); i++) list[i] = const_cast<uint8_t*>(sorted[i].record);
}

}  // namespace fuseq
