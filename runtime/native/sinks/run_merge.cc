#include "sinks/run_merge.h"

#include <algorithm>

#include "hash.h"
#include "sinks/external_sort.h"
#include "spill/space.h"

namespace fuseq {

RunMerge::RunMerge(ExternalSort& sort, std::vector<SortedRun> runs, size_t bytes) : sort_(sort), bytes_(bytes) {
  for (SortedRun& run : runs) cursors_.emplace_back(std::move(run));
}

// Half of the memory is dealt evenly. The rest goes to the runs that are being used up, which are few if the input
// was nearly in order.
Phase RunMerge::refill() {
  bool isFirst = taken_.empty();
  for (size_t i = 0; i < taken_.size(); i++) cursors_[i].skip(taken_[i].size());
  before_ += std::exchange(count_, 0);
  list_ = {};
  std::erase_if(cursors_, [](const RunCursor& cursor) { return !cursor.hasUnread() && cursor.records().empty(); });

  size_t even = bytes_ / 2 / cursors_.size(), unused = bytes_;
  std::vector<RunCursor*> low;
  for (RunCursor& cursor : cursors_) {
    if (cursor.hasUnread() && cursor.bytesAtHand() <= std::min(cursor.capacity() / 2, even)) {
      low.push_back(&cursor);
    } else {
      unused -= std::min(unused, cursor.capacity());
    }
  }
  size_t bytes = isFirst || low.empty() ? even : std::max(even, unused / low.size());
  size_t tasks = std::min(low.size(), 4 * sort_.setup.threads);
  return quietPhase(tasks, 0, [this, low = std::move(low), tasks, bytes](Worker& worker, size_t task) {
    for (size_t i = task; i < low.size(); i += tasks) {
      worker.checkStop();
      low[i]->load(sort_.setup.budget, sort_.format, sort_.file(), bytes);
    }
  });
}

void RunMerge::planRound() {
  auto isBefore = [this](const uint8_t* a, const uint8_t* b) { return sort_.order.isBefore(a, b); };
  const uint8_t* last = nullptr;
  for (const RunCursor& cursor : cursors_) {
    if (cursor.hasUnread() && (!last || isBefore(cursor.records().back(), last))) last = cursor.records().back();
  }
  taken_.clear();
  size_t bytes = 0;
  for (const RunCursor& cursor : cursors_) {
    std::span own = cursor.records();
    if (last) own = own.first(std::ranges::upper_bound(own, last, isBefore) - own.begin());
    if (!own.empty()) bytes += own.back() - own.front() + sort_.format.flatBytes(own.back());
    taken_.push_back(own);
    count_ += own.size();
  }
  isLastRound_ = !last || static_cast<int64_t>(count_) >= sort_.limit - before_;
  list_ = Buffer(sort_.setup.budget, count_ * sizeof(uint8_t*));

  constexpr size_t kLeastRangeBytes = 32 << 10, kMostRanges = 1024;
  const SinkSetup& setup = sort_.setup;
  size_t rows = std::min<size_t>(setup.taskRows / 2, setup.spill->taskBytes() / (8 * sizeof(SortEntry)));
  size_t forThreads = setup.threads > 1 ? std::min(2 * setup.threads, bytes / kLeastRangeBytes) : 1;
  chooseSplitters(std::min({std::max(count_ / std::max<size_t>(rows, 1) + 1, forThreads), kMostRanges, count_}));
}

void RunMerge::chooseSplitters(size_t ranges) {
  constexpr size_t kSamplesPerRange = 32;
  splitters_.clear();
  if (ranges <= 1) return;
  // Even steps through runs of the same length would hit the same few places in each.
  size_t step = std::max<size_t>(count_ / (ranges * kSamplesPerRange), 1);
  std::vector<const uint8_t*> samples;
  size_t start = 0, next = 0;
  for (std::span own : taken_) {
    for (; next < start + own.size(); next = samples.size() * step + (hashWord(samples.size()) >> 32) % step)
      samples.push_back(own[next - start]);
    start += own.size();
  }
  sort_.order.sort(sort_.setup.budget, samples);
  for (size_t range = 1; range < ranges; range++) splitters_.push_back(samples[range * samples.size() / ranges]);
}

std::span<uint8_t*> RunMerge::sortRange(size_t range) const {
  auto placeOf = [this](std::span<uint8_t*> own, size_t border) -> size_t {
    if (border == 0 || border == ranges()) return border == 0 ? 0 : own.size();
    auto isBefore = [this](const uint8_t* a, const uint8_t* b) { return sort_.order.isBefore(a, b); };
    return std::ranges::lower_bound(own, splitters_[border - 1], isBefore) - own.begin();
  };
  std::vector<std::span<uint8_t*>> parts;
  size_t begin = 0;
  for (std::span own : taken_) {
    size_t from = placeOf(own, range), to = placeOf(own, range + 1);
    begin += from;
    if (to > from) parts.push_back(own.subspan(from, to - from));
  }
  int64_t wanted = sort_.limit - before_ - static_cast<int64_t>(begin);
  if (wanted <= 0) return {};

  uint8_t **first = list_.data<uint8_t*>() + begin, **end = first;
  for (std::span part : parts) end = std::ranges::copy(part, end).out;
  if (parts.size() > 1) sort_.order.sort(sort_.setup.budget, {const_cast<const uint8_t**>(first), size_t(end - first)});
  return {first, std::min<size_t>(end - first, wanted)};
}

}  // namespace fuseq
