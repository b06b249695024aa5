// Distinct counts, modes and quantiles of sliding frames. Each value of a partition is replaced by its
// rank, and a tree over the ranks counts those in the frame, so a row costs the logarithm of their number.

#include <algorithm>
#include <bit>

#include "sinks/quantile.h"
#include "sinks/window_state.h"

using namespace fuseq;

namespace {

enum class Summary { countDistinct, mode, quantile };

// A binary tree in an array. A leaf has the count of one rank, and a node above it the sum or the greatest of two.
class RankCounts {
 public:
  static size_t nodesFor(size_t ranks) { return 2 * std::bit_ceil(ranks); }

  RankCounts(Summary summary, int64_t* nodes, size_t ranks)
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
    if (isBulk || summary_ == Summary::countDistinct) return;
    while (node /= 2) nodes_[node] = summary_ == Summary::quantile ? nodes_[node] + by : combined(node);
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
    return summary_ == Summary::mode ? std::max(left, right) : left + right;
  }

  const Summary summary_;
  int64_t* const nodes_;
  const size_t leaves_;
};

constexpr int64_t kNull = -1;

// A value in a form that `RecordOrder` sorts, and that leads back to its row.
struct RankedValue {
  int64_t row;
  uint64_t word;
  Text text;
};

// The ranks of one partition's values.
struct Ranking {
  int64_t* rankOfRow;
  // One value for each rank.
  SortEntry* examples;
  size_t ranks = 0;
  int64_t* nodes;

  const RankedValue& example(size_t rank) const { return *reinterpret_cast<const RankedValue*>(examples[rank].record); }
};

Ranking rankValues(WindowState& state, std::span<uint8_t* const> records, size_t valid, size_t word, size_t string) {
  static const RecordOrder kByWord({{offsetof(RankedValue, word), std::nullopt, false}});
  static const RecordOrder kByString({{offsetof(RankedValue, word), offsetof(RankedValue, text), false}});
  const RecordOrder& order = string ? kByString : kByWord;
  size_t rows = records.size(), count = 0;
  auto* entries = state.entries.reserve<SortEntry>(state.budget, 2 * rows * sizeof(SortEntry));
  auto* values = state.spare.reserve<RankedValue>(
      state.budget, rows * sizeof(RankedValue) + (rows + RankCounts::nodesFor(rows)) * sizeof(int64_t));
  auto* rankOfRow = reinterpret_cast<int64_t*>(values + rows);
  for (size_t row = 0; row < rows; row++) {
    rankOfRow[row] = kNull;
    const uint8_t* record = records[row];
    if (!record[valid]) continue;
    values[count] = {static_cast<int64_t>(row), loadUnaligned<uint64_t>(record + word),
                     string ? loadUnaligned<Text>(record + string) : kEmptyText};
    entries[count] = {values[count].word, reinterpret_cast<const uint8_t*>(values + count)};
    count++;
  }
  order.sort(entries, entries + rows, count);

  Ranking ranking{rankOfRow, entries, 0, rankOfRow + rows};
  for (size_t i = 0; i < count; i++) {
    SortEntry entry = entries[i];
    if (i == 0 || order.compare(entries[ranking.ranks - 1].record, entry.record, 1) != 0)
      entries[ranking.ranks++] = entry;
    rankOfRow[reinterpret_cast<const RankedValue*>(entry.record)->row] = ranking.ranks - 1;
  }
  return ranking;
}

double quantileOf(const Ranking& ranking, const RankCounts& counts, double fraction) {
  auto valueAt = [&](int64_t place) { return doubleOfWord(ranking.example(counts.rankAt(place)).word ^ INT64_MIN); };
  QuantilePlace place(counts.values, fraction);
  double low = valueAt(place.rank);
  return place.weight == 0 ? low : place.between(low, valueAt(place.rank + 1));
}

}  // namespace

void fq_summarizeRanks(Context* context, uint8_t* const* records, int64_t count, int64_t* frames, int64_t validOffset,
                       int64_t wordOffset, int64_t stringOffset, int64_t summaryIndex, uint64_t fraction) {
  auto summary = static_cast<Summary>(summaryIndex);
  Ranking ranking =
      rankValues(WindowState::of(context), std::span(records, count), validOffset, wordOffset, stringOffset);
  RankCounts counts(summary, ranking.nodes, ranking.ranks);
  auto summarize = [&](int64_t row) -> int64_t {
    if (summary == Summary::countDistinct) return counts.distinct;
    if (summary == Summary::mode)
      return reinterpret_cast<int64_t>(records[counts.values > 0 ? ranking.example(counts.mostFrequent()).row : row]);
    return counts.values > 0 ? std::bit_cast<int64_t>(quantileOf(ranking, counts, std::bit_cast<double>(fraction))) : 0;
  };
  for (int64_t row = 0, start = 0, end = 0, result = 0; row < count; row++) {
    int64_t* frame = frames + 2 * row;
    bool isFirst = row == 0, moves = frame[0] != start || frame[1] != end;
    auto change = [&](int64_t other, int64_t by) {
      if (ranking.rankOfRow[other] != kNull) counts.change(ranking.rankOfRow[other], by, isFirst);
    };
    while (end < frame[1]) change(end++, 1);
    while (start < frame[0]) change(start++, -1);
    if (isFirst) counts.rebuild();
    if (isFirst || moves) result = summarize(row);
    frame[0] = result;
    frame[1] = counts.values;
  }
}
