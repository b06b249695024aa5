// The quantiles of a long list. A sample gives two pivots that lie close on either side of the wanted rank. Tasks
// count the words outside them and copy the few in between, and that is repeated until one task can finish.

#include <algorithm>

#include "hash.h"
#include "simd.h"
#include "sinks/large_collection.h"
#include "sinks/quantile.h"
#include "sinks/ring.h"
#include "sinks/value_list.h"

namespace fuseq {
namespace {

// What one task has found in some slices.
struct Sifting {
  std::span<const Words> slices;
  size_t belowLow = 0, upToLow = 0, between = 0, upToHigh = 0;
  Buffer kept{};
};

FUSEQ_VECTORIZED void countAround(Words words, Neighbours pivots, Sifting& sifting) {
  auto [low, high] = pivots;
  size_t belowLow = 0, upToLow = 0, upToHigh = 0;
  for (int64_t word : words) {
    belowLow += word < low;
    upToLow += word <= low;
    upToHigh += word <= high;
  }
  sifting.belowLow += belowLow;
  sifting.upToLow += upToLow;
  sifting.upToHigh += upToHigh;
}

size_t copyBetween(Words words, Neighbours pivots, int64_t* kept) {
  if (pivots.first >= pivots.second) return 0;
  uint64_t least = pivots.first + 1, span = pivots.second - least;
  size_t count = 0;
#pragma GCC unroll 8
  for (int64_t word : words) {
    kept[count] = word;
    count += word - least < span;
  }
  return count;
}

class LargeList : public LargeCollection {
 public:
  LargeList(const SinkSetup& setup, ValueList& list, const std::vector<double>& fractions)
      : setup_(setup),
        list_(list),
        size_(list.size()),
        fractions_(fractions),
        answers_(setup.budget, sizeof(ListChunk) + 2 * fractions.size() * sizeof(int64_t)) {
    thenAlone(&LargeList::listChunks);
  }

 private:
  void thenAlone(void (LargeList::*run)()) {
    steps.then([this, run] { return quietPhase(1, size_, [this, run](Worker&, size_t) { (this->*run)(); }); });
  }

  void listChunks() {
    list_.close();
    forEachPiece(list_.ring, [&](ListChunk& chunk) {
      size_t bytes = chunkCount_ * sizeof(Words);
      chunks_.reserve<Words>(setup_.budget, bytes + sizeof(Words), bytes)[chunkCount_++] =
          Words(chunk.words(), chunk.count);
    });
    startFraction();
  }

  void startFraction() {
    auto* answers = answers_.data<ListChunk>();
    keptSlices_.clear();
    kept_.clear();
    if (answered_ == fractions_.size()) {
      *answers = {answers, 0, ListChunk::kAnswered};
      list_.ring = answers;
      return;
    }
    slices_ = {chunks_.data<Words>(), chunkCount_};
    count_ = size_;
    size_t rank = QuantilePlace(size_, fractions_[answered_]).rank;
    wanted_[0] = {rank};
    wanted_[1] = {std::min(rank + 1, size_ - 1)};
    narrow();
  }

  void narrow() {
    constexpr int64_t kFewestSampled = 16;
    auto& [low, high] = wanted_;
    if ((!low.word || !high.word) && count_ > static_cast<size_t>(std::max(setup_.taskRows, kFewestSampled))) {
      choosePivots(low.word ? high.rank : low.rank);
      divide();
      steps.then([this] { return quietPhase(tasks_.size(), count_, [this](Worker&, size_t i) { sift(tasks_[i]); }); });
      return thenAlone(&LargeList::gather);
    }
    if (!low.word) {
      Neighbours found = selectAmong(slices_, count_, low.rank);
      low.word = found.first;
      if (!high.word) high.word = high.rank == low.rank ? found.first : found.second;
    }
    if (!high.word) high.word = selectAmong(slices_, count_, high.rank).first;
    double fraction = fractions_[answered_];
    double answer = QuantilePlace(size_, fraction).between(doubleOfWord(*low.word), doubleOfWord(*high.word));
    int64_t* pair = answers_.data<ListChunk>()->words() + 2 * answered_++;
    pair[0] = std::bit_cast<int64_t>(fraction);
    pair[1] = std::bit_cast<int64_t>(answer);
    thenAlone(&LargeList::startFraction);
  }

  void choosePivots(size_t rank) {
    int64_t size = std::clamp<size_t>(count_ / 512, 256, 8192);
    std::vector<int64_t> sample(size);
    size_t slice = 0, before = 0;
    for (int64_t i = 0; i < size; i++) {
      size_t place = (i * count_ + (hashWord(++draws_) >> 16) % count_) / size;
      while (place >= before + slices_[slice].size()) before += slices_[slice++].size();
      sample[i] = slices_[slice][place - before];
    }
    // Four standard deviations.
    int64_t margin = 2 * std::sqrt(size);
    int64_t first = rank * size / count_ - margin, last = (rank + 2) * size / count_ + margin;
    Words words = sample;
    pivots_ = {first < 0 ? INT64_MIN : selectAmong({&words, 1}, size, first).first,
               last >= size ? INT64_MAX : selectAmong({&words, 1}, size, last).first};
  }

  void divide() {
    tasks_.clear();
    for (size_t begin = 0, end = 0; begin < slices_.size(); begin = end) {
      for (int64_t words = 0; end < slices_.size() && words < setup_.taskRows;) words += slices_[end++].size();
      tasks_.push_back({slices_.subspan(begin, end - begin)});
    }
  }

  void sift(Sifting& task) const {
    Sifting found = {task.slices};
    for (Words slice : task.slices) {
      auto* kept = found.kept.reserve<int64_t>(setup_.budget, 8 * (found.between + slice.size()), 8 * found.between);
      found.between += copyBetween(slice, pivots_, kept + found.between);
      countAround(slice, pivots_, found);
    }
    task = std::move(found);
  }

  void gather() {
    Sifting all;
    for (const Sifting& task : tasks_) {
      all.belowLow += task.belowLow;
      all.upToLow += task.upToLow;
      all.between += task.between;
      all.upToHigh += task.upToHigh;
    }
    for (const Wanted& each : wanted_) {
      // The sample was unlucky, so another is drawn.
      if (!each.word && (each.rank < all.belowLow || each.rank >= all.upToHigh)) return narrow();
    }
    for (Wanted& each : wanted_) {
      if (each.word) continue;
      if (each.rank < all.upToLow) each.word = pivots_.first;
      if (each.rank >= all.upToLow + all.between) each.word = pivots_.second;
      each.rank -= all.upToLow;
    }
    kept_ = std::exchange(tasks_, {});
    keptSlices_.clear();
    for (const Sifting& task : kept_) keptSlices_.emplace_back(task.kept.data<int64_t>(), task.between);
    slices_ = keptSlices_;
    count_ = all.between;
    narrow();
  }

  const SinkSetup& setup_;
  ValueList& list_;
  const size_t size_;
  const std::vector<double>& fractions_;
  Buffer answers_, chunks_;
  size_t answered_ = 0, chunkCount_ = 0;
  uint64_t draws_ = 0;

  // The words that are still in question, and the ranks among them of a quantile's two neighbours.
  std::span<const Words> slices_;
  size_t count_ = 0;
  struct Wanted {
    size_t rank;
    std::optional<int64_t> word{};
  } wanted_[2];
  Neighbours pivots_;
  std::vector<Sifting> tasks_, kept_;
  std::vector<Words> keptSlices_;
};

}  // namespace

std::unique_ptr<LargeCollection> finishList(const SinkSetup& setup, void* state, const std::vector<double>& fractions) {
  return std::make_unique<LargeList>(setup, *static_cast<ValueList*>(state), fractions);
}

}  // namespace fuseq
