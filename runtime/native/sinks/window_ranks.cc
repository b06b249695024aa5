// Distinct counts, modes and quantiles of sliding frames. Each value of a partition is replaced by its
// rank, and a tree over the ranks counts those in the frame, so a row costs the logarithm of their number.

#include "sinks/window_ranks.h"

#include <algorithm>
#include <bit>

#include "sinks/quantile.h"

namespace fuseq {
namespace {

// A binary tree in an array. A leaf has the count of one rank, and a node above it the sum or the greatest of two.
class RankCounts {
 public:
  static size_t nodesFor(size_t ranks) { return 2 * std::bit_ceil(ranks); }

  RankCounts(RankSummary summary, int64_t* nodes, size_t ranks)
      : summary_(summary), nodes_(nodes), leaves_(std::bit_ceil(ranks)) {
    std::fill_n(nodes, 2 * leaves_, 0);
  }

  int64_t values = 0, distinct = 0;

  // With `isBulk`, the nodes above the leaves wait for `rebuild`.
  void change(size_t rank, int64_t by, bool isBulk) {
    size_t node = leaves_ + rank;
    values += by;
    distinct += (nodes_[node] == 0) - (nodes_[node] + by == 0);
    nodes_[node] += by;
    if (isBulk || summary_ == RankSummary::countDistinct) return;
    while (node /= 2) nodes_[node] = summary_ == RankSummary::quantile ? nodes_[node] + by : combined(node);
  }

  void rebuild() {
    for (size_t node = leaves_ - 1; node > 0; node--) nodes_[node] = combined(node);
  }

  size_t rankAt(int64_t place) const {
    size_t node = 1;
    while (node < leaves_) {
      bool isRight = place >= nodes_[2 * node];
      place -= isRight ? nodes_[2 * node] : 0;
      node = 2 * node + isRight;
    }
    return node - leaves_;
  }

  size_t mostFrequent() const {
    size_t node = 1;
    while (node < leaves_) node = 2 * node + (nodes_[2 * node] < nodes_[2 * node + 1]);
    return node - leaves_;
  }

 private:
  int64_t combined(size_t node) const {
    int64_t left = nodes_[2 * node], right = nodes_[2 * node + 1];
    return summary_ == RankSummary::mode ? std::max(left, right) : left + right;
  }

  const RankSummary summary_;
  int64_t* const nodes_;
  const size_t leaves_;
};

double quantileOf(const Ranking& ranking, const RankCounts& counts, double fraction) {
  auto valueAt = [&](int64_t place) {
    return doubleOfWord(ranking.examples[counts.rankAt(place - ranking.unranked.below)].word ^ INT64_MIN);
  };
  QuantilePlace place(counts.values + ranking.unranked.values, fraction);
  double low = valueAt(place.rank);
  return place.weight == 0 ? low : place.between(low, valueAt(place.rank + 1));
}

Ranking rankRows(WindowState& state, const RankQuestion& question, RecordList records, int64_t begin, int64_t end) {
  const RecordOrder& order = orderOfValues(question);
  size_t rows = end - begin;
  auto* entries = state.entries.reserve<SortEntry>(state.budget, 2 * rows * sizeof(SortEntry));
  auto* values = state.spare.reserve<RankedValue>(state.budget, rows * (sizeof(RankedValue) + sizeof(int64_t)));
  size_t count = listValues(question, records, begin, end, values);
  for (size_t i = 0; i < count; i++) entries[i] = {values[i].word, reinterpret_cast<const uint8_t*>(values + i)};
  order.sort(entries, entries + rows, count);

  static_assert(sizeof(RankExample) <= sizeof(SortEntry));
  auto* examples = reinterpret_cast<RankExample*>(entries + rows);
  auto* rankOfRow = reinterpret_cast<int64_t*>(values + rows);
  std::fill_n(rankOfRow, rows, kNoRank);
  size_t ranks = 0;
  for (size_t i = 0; i < count; i++) {
    auto& value = *reinterpret_cast<const RankedValue*>(entries[i].record);
    if (i == 0 || order.compare(entries[i - 1].record, entries[i].record, 1) != 0)
      examples[ranks++] = {value.word, value.row};
    rankOfRow[value.row - begin] = ranks - 1;
  }
  return {begin, rankOfRow, {examples, ranks}};
}

}  // namespace

const RecordOrder& orderOfValues(const RankQuestion& question) {
  static const RecordOrder kByWord({{offsetof(RankedValue, word), std::nullopt, false}});
  static const RecordOrder kByString({{offsetof(RankedValue, word), offsetof(RankedValue, text), false}});
  return question.string ? kByString : kByWord;
}

size_t listValues(const RankQuestion& question, RecordList records, int64_t begin, int64_t end, RankedValue* values) {
  constexpr int64_t kAhead = 16;
  size_t count = 0;
  for (int64_t row = begin; row < end; row++) {
    __builtin_prefetch(records[std::min(row + kAhead, end - 1)] + question.word);
    const uint8_t* record = records[row];
    if (!record[question.valid]) continue;
    values[count++] = {row, loadUnaligned<uint64_t>(record + question.word),
                       question.string ? loadUnaligned<Text>(record + question.string) : kEmptyText};
  }
  return count;
}

void answerFrames(WindowState& state, const RankQuestion& question, RecordList records, std::span<RowFrame> frames) {
  answerRanked(state, question, records, frames,
               rankRows(state, question, records, frames.front().start, frames.back().end));
}

void answerRanked(WindowState& state, const RankQuestion& question, RecordList records, std::span<RowFrame> frames,
                  const Ranking& ranking) {
  size_t ranks = ranking.examples.size();
  auto* nodes = state.rankCounts.reserve<int64_t>(state.budget, RankCounts::nodesFor(ranks) * sizeof(int64_t));
  RankCounts counts(question.summary, nodes, ranks);
  for (size_t rank = 0; ranking.coreCounts && rank < ranks; rank++) counts.change(rank, ranking.coreCounts[rank], true);
  auto summarize = [&]() -> int64_t {
    if (question.summary == RankSummary::countDistinct) return counts.distinct + ranking.unranked.distinct;
    if (question.summary == RankSummary::mode)
      return reinterpret_cast<int64_t>(records[counts.values > 0 ? ranking.examples[counts.mostFrequent()].row : 0]);
    return counts.values > 0 ? std::bit_cast<int64_t>(quantileOf(ranking, counts, question.fraction)) : 0;
  };
  int64_t start = 0, end = 0, result = 0;
  for (RowFrame& frame : frames) {
    int64_t nextStart = frame.start - ranking.firstRow, nextEnd = frame.end - ranking.firstRow - ranking.coreRows;
    size_t changes = nextStart - start + nextEnd - end;
    bool isBulk = &frame == frames.data() || changes > ranks;
    auto change = [&](int64_t row, int64_t by) {
      if (ranking.rankOfRow[row] != kNoRank) counts.change(ranking.rankOfRow[row], by, isBulk);
    };
    while (end < nextEnd) change(end++, 1);
    while (start < nextStart) change(start++, -1);
    if (isBulk) counts.rebuild();
    if (isBulk || changes > 0) result = summarize();
    frame = {result, counts.values + ranking.unranked.values};
  }
}

}  // namespace fuseq

void fq_summarizeRanks(Context* context, uint8_t* const* records, int64_t count, int64_t* frames, int64_t question) {
  auto& state = fuseq::WindowState::of(context);
  fuseq::answerFrames(state, state.plan.questions[question], std::span(records, count),
                      std::span(reinterpret_cast<fuseq::RowFrame*>(frames), count));
}
