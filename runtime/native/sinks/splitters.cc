#include "sinks/splitters.h"

#include <algorithm>
#include <bit>
#include <random>

namespace fuseq {

size_t Splitters::rangesFor(const SinkSetup& setup, int64_t total) {
  constexpr size_t kMostRanges = 1024;
  return std::min(std::bit_ceil<size_t>(total / std::max<int64_t>(setup.taskRows / 2, 1)), kMostRanges);
}

Splitters::Splitters(const SinkSetup& setup, const RecordOrder& order, size_t recordBytes,
                     std::span<const RecordRun> runs, int64_t total)
    : order_(order), recordBytes_(recordBytes) {
  constexpr size_t kSamplesPerRange = 16;
  size_t ranges = rangesFor(setup, total);
  std::vector<const uint8_t*> samples;
  std::minstd_rand random;
  size_t seen = 0;
  for (const RecordRun& run : runs) {
    seen += run.count;
    while (samples.size() * total < seen * ranges * kSamplesPerRange)
      samples.push_back(run.records + random() % run.count * recordBytes_);
  }
  std::sort(samples.begin(), samples.end(), [&](auto* a, auto* b) { return order.isBefore(a, b); });
  records_ = Buffer(setup.budget, ranges * recordBytes_);
  for (size_t range = 0; range < ranges; range++) {
    const uint8_t* sample = samples[range * kSamplesPerRange];
    memcpy(records_.data() + range * recordBytes_, sample, recordBytes_);
    words_.push_back(order.firstWord(sample));
    firstTies_.push_back(range > 0 && words_[range - 1] == words_[range] ? firstTies_.back() : range);
  }
}

// Several searches go in step, as each waits for its loads.
void Splitters::classify(RecordRun run, uint16_t* ranges) const {
  constexpr size_t kAtOnce = 6;
  const uint64_t* splitters = words_.data();
  for (size_t first = 0; first < run.count; first += kAtOnce) {
    auto recordAt = [&](size_t i) { return run.records + std::min(first + i, run.count - 1) * recordBytes_; };
    uint64_t words[kAtOnce];
    size_t found[kAtOnce] = {};
    for (size_t i = 0; i < kAtOnce; i++) words[i] = order_.firstWord(recordAt(i));
    for (size_t step = words_.size() / 2; step > 0; step /= 2) {
      for (size_t i = 0; i < kAtOnce; i++) found[i] += -size_t{splitters[found[i] + step] <= words[i]} & step;
    }
    for (size_t i = 0; i < std::min(kAtOnce, run.count - first); i++)
      ranges[first + i] = splitters[found[i]] == words[i] ? rangeAmongTies(recordAt(i), found[i]) : found[i];
  }
}

size_t Splitters::rangeAmongTies(const uint8_t* record, size_t last) const {
  size_t range = std::max<size_t>(firstTies_[last], 1) - 1;
  for (size_t count = last + 1 - range; count > 1; count -= count / 2) {
    size_t middle = range + count / 2;
    range = order_.isBefore(record, records_.data() + middle * recordBytes_) ? range : middle;
  }
  return range;
}

}  // namespace fuseq
