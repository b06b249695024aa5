#include "sinks/external_sort.h"

#include <algorithm>

#include "spill/space.h"

namespace fuseq {

ExternalSort::ExternalSort(const SinkSetup& setup, RecordFormat format, const RecordOrder& order, int64_t limit)
    : setup(setup), format(std::move(format)), order(order), limit(limit), buffers_(setup.threads) {
  if (setup.spill) file_.emplace(*setup.spill, setup.figures);
}

// Short runs are sorted in the cache, and cost nothing more until there are too many for one merge.
size_t ExternalSort::sliceBytes() const {
  constexpr size_t kFirstBytes = 32 << 20, kRunsOfOneSize = 128;
  size_t bytes = kFirstBytes * (1 + runsMade_.load(std::memory_order_relaxed) / kRunsOfOneSize);
  return setup.spill ? std::min(bytes, 2 * setup.spill->taskBytes()) : bytes;
}

bool ExternalSort::fitsInMemory(size_t workBytes, size_t rowsAtOnce) const {
  if (spills() || !setup.spill) return !spills();
  size_t held = 0, count = 0;
  for (const SortBuffer* buffer : buffers()) {
    held += buffer->bytes();
    count += buffer->count();
  }
  if (count == 0) return true;
  constexpr size_t kTasksAtOnce = 4;
  size_t inFlight = std::min(count, kTasksAtOnce * setup.threads * rowsAtOnce);
  size_t more = count * workBytes + inFlight * (held / count + 2 * sizeof(SortEntry));
  // What reads the output needs room too.
  return !setup.spill->shouldSpill(held, std::max(more, held / 2));
}

void ExternalSort::addRun(ConstRecords sorted) {
  SortedRun run = writeRun(setup, format, sorted, *file_);
  std::lock_guard lock(mutex_);
  records_ += run.records;
  bytes_ += run.bytes;
  runs_.push_back(std::move(run));
  runsMade_++;
}

Steps::Source ExternalSort::merge(size_t workBytes, PlanRound planRound) {
  steps_.then([this] {
    std::vector<SortBuffer*> all = buffers();
    return quietPhase(all.size(), 0, [all](Worker&, size_t task) { all[task]->spill(); });
  });
  return [this, workBytes, planRound = std::move(planRound)] {
    std::optional<Phase> phase = nextPhase(workBytes, planRound);
    // A read or a write may block, so even a few records stay off the calling thread.
    if (phase) phase->work = std::max<int64_t>(records_, 1 << 16);
    return phase;
  };
}

Steps::Source ExternalSort::mergeInto(Take take) {
  return merge(0, [take = std::move(take)](const RunMerge& round, Steps& steps) {
    steps.then([&round, &take] {
      return Phase{round.ranges(), 0, [&](Worker& worker, size_t range) { take(worker, round.sortRange(range)); }};
    });
  });
}

std::optional<Phase> ExternalSort::nextPhase(size_t workBytes, const PlanRound& planRound) {
  if (std::optional<Phase> phase = steps_.next()) return phase;
  if (merge_ && merge_->isLastRound()) {
    merge_.reset();
    if (merged_) runs_.push_back(std::move(*merged_));
    merged_.reset();
  }
  if (!merge_) {
    if (runs_.empty()) return std::nullopt;
    startMerge(workBytes);
  }
  steps_.then([this, &planRound] {
    merge_->planRound();
    merged_ ? rewriteRound() : planRound(*merge_, steps_);
    return std::nullopt;
  });
  return merge_->refill();
}

// If there are too many runs to read a fair piece of each, the shortest are merged first, and no more than must be.
void ExternalSort::startMerge(size_t workBytes) {
  constexpr size_t kGoodBytesForThread = 4 << 20, kGoodBytesForRun = 256 << 10;
  size_t memory = setup.threads * setup.spill->taskBytes(), flatBytes = bytes_ / records_;
  auto bytesOfRuns = [&](size_t work) { return memory / (flatBytes + 2 * sizeof(uint8_t*) + work) * flatBytes; };
  size_t leastRead = std::clamp<size_t>(memory / 512, 2 << 10, 64 << 10);
  auto needOf = [&](const SortedRun& run) { return 2 * std::max(leastRead, run.mostBytes); };

  size_t bytes = bytesOfRuns(workBytes), need = 0, count = runs_.size();
  for (const SortedRun& run : runs_) need += needOf(run);
  if (need > bytes && count > 2) {
    size_t excess = need - bytes + 2 * leastRead;
    bytes = bytesOfRuns(0);
    std::ranges::stable_sort(runs_, std::greater(), &SortedRun::bytes);
    for (count = need = 0; count < runs_.size(); need += needOf(runs_.rbegin()[count++])) {
      if (count >= 2 && (need >= excess || need + needOf(runs_.rbegin()[count]) > bytes)) break;
    }
    merged_.emplace();
  }
  std::vector<SortedRun> chosen(std::move_iterator(runs_.end() - count), std::move_iterator(runs_.end()));
  runs_.resize(runs_.size() - count);
  bytes = std::min(bytes, std::max(setup.threads * kGoodBytesForThread, count * kGoodBytesForRun));
  merge_.emplace(*this, std::move(chosen), bytes);
}

void ExternalSort::rewriteRound() {
  auto parts = std::make_shared<std::vector<SortedRun>>(merge_->ranges());
  steps_.then([this, parts] {
    return quietPhase(parts->size(), 0, [this, parts](Worker&, size_t range) {
      (*parts)[range] = writeRun(setup, format, merge_->sortRange(range), *file_);
    });
  });
  steps_.then([this, parts] {
    for (const SortedRun& part : *parts) merged_->append(part);
    return std::nullopt;
  });
}

}  // namespace fuseq
