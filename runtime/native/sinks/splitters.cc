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

size_t Splitters::rangeAmongTies(const uint8_t* record, size_t last) const {
  size_t range = std::max<size_t>(firstTies_[last], 1) - 1;
  for (size_t count = last + 1 - range; count > 1; count -= count / 2) {
    size_t middle = range + count / 2;
    range = order_.isBefore(record, records_.data() + middle * recordBytes_) ? range : middle;
  }
  return range;
}

}  // namespace fuseq
