#include "sinks/window_wide_ranks.h"

#include <algorithm>

#include "sinks/quantile.h"

namespace fuseq {

WideRanks::WideRanks(const SinkSetup& setup, const RankQuestion& question, RecordList records,
                     std::span<RowFrame> frames, int pieceBits)
    : setup_(setup), question_(question), records_(records), frames_(frames) {
  steps.then([this, pieceBits] { return listPieces(pieceBits); });
  steps.thenAll([this] {
    if (!sort_) sort_.emplace(setup_, &orderOfValues(question_), sizeof(RankedValue), std::move(runs_));
    return sort_->steps.next();
  });
  steps.then([this] { return sortRanges(); });
  steps.then([this] { return answerShares(); });
}

Phase WideRanks::listPieces(int bits) {
  values_ = Buffer(setup_.budget, records_.size() * sizeof(RankedValue));
  runs_.resize(piecesOf(records_.size(), bits));
  return quietPhase(runs_.size(), records_.size(), [this, bits](Worker&, size_t piece) {
    size_t begin = piece << bits, end = std::min((piece + 1) << bits, records_.size());
    RankedValue* values = values_.data<RankedValue>() + begin;
    runs_[piece] = {reinterpret_cast<uint8_t*>(values), listValues(question_, records_, begin, end, values)};
  });
}

Phase WideRanks::sortRanges() {
  rows_ = Buffer(setup_.budget, sort_->total() * sizeof(int64_t));
  words_ = Buffer(setup_.budget, sort_->total() * sizeof(uint64_t));
  return quietPhase(sort_->ranges().size(), sort_->total(), [this](Worker& worker, size_t range) {
    auto [begin, end] = sort_->ranges()[range];
    WindowState& state = WindowState::of(&worker);
    sort_->sortRange(range, state.entries, state.spare);
    for (size_t place = begin; place < end; place++) note(place, place > begin);
  });
}

// `isComparable` says that the value before it is in place.
void WideRanks::note(size_t place, bool isComparable) {
  std::span sorted = sort_->records({0, sort_->total()});
  auto& value = *reinterpret_cast<const RankedValue*>(sorted[place]);
  bool isFirst = !isComparable || orderOfValues(question_).compare(sorted[place - 1], sorted[place], 1) != 0;
  rows_.data<int64_t>()[place] = 2 * value.row + isFirst;
  words_.data<uint64_t>()[place] = value.word;
}

Phase WideRanks::answerShares() {
  for (Stretch range : sort_->ranges()) {
    if (range.size() > 0) note(range.begin, range.begin > 0);
  }
  sort_.reset();
  values_ = {};
  size_t shares = std::min(setup_.threads, frames_.size());
  return quietPhase(shares, frames_.size(), [this, shares](Worker& worker, size_t share) {
    WindowState& state = WindowState::of(&worker);
    std::span own = shareOf(frames_, share, shares);
    answerRanked(state, question_, records_, own, rankAroundCore(state, own.front(), own.back()));
  });
}

// The edges are the rows that only some of the frames hold. Each of their values gets a rank.
Ranking WideRanks::rankAroundCore(WindowState& state, RowFrame first, RowFrame last) const {
  std::span rows(rows_.data<int64_t>(), rows_.size() / sizeof(int64_t));
  uint64_t heldRows = last.end - first.start, coreRows = std::max<int64_t>(first.end - last.start, 0);
  int64_t edgeRows = heldRows - coreRows;
  auto isInCore = [&](int64_t row) { return static_cast<uint64_t>(row - last.start) < coreRows; };

  // The edges can move a quantile only so far from that of the core. A new mode is more frequent than the last.
  int64_t lowest = 0, highest = -1, mostFrequent = INT64_MAX;
  size_t room = edgeRows + 1;
  if (question_.summary == RankSummary::quantile) {
    int64_t values = std::ranges::count_if(rows, [&](int64_t entry) { return isInCore(entry >> 1); });
    int64_t place = QuantilePlace(values, question_.fraction).rank;
    lowest = place - edgeRows;
    highest = place + edgeRows + 2;
    room += std::min(highest - lowest + 1, values);
  } else if (question_.summary == RankSummary::mode) {
    mostFrequent = 0;
    room += static_cast<size_t>(std::sqrt(2.0 * coreRows)) + 1;
  }

  auto* examples = state.entries.reserve<RankExample>(state.budget, room * sizeof(RankExample));
  auto* coreCounts = state.spare.reserve<int64_t>(state.budget, (room + edgeRows + 1) * sizeof(int64_t));
  int64_t* rankOfRow = coreCounts + room;
  std::fill_n(rankOfRow, edgeRows, kNoRank);
  int64_t ranks = 0, seen = 0, values = 0, distinct = 0, below = 0;
  // Rows come in no order, so this avoids branches: what is not wanted is written to a spare place.
  for (size_t place = 0; place < rows.size();) {
    examples[ranks] = {words_.data<uint64_t>()[place], rows[place] >> 1};
    int64_t inCore = 0;
    bool isRanked = false;
    do {
      int64_t row = rows[place] >> 1, offset = row - first.start;
      bool isOnEdge = (static_cast<uint64_t>(offset) < heldRows) & !isInCore(row);
      int64_t slot = offset - (coreRows & -static_cast<uint64_t>(row >= last.start));
      rankOfRow[edgeRows + ((slot - edgeRows) & -int64_t{isOnEdge})] = ranks;
      inCore += isInCore(row);
      isRanked |= isOnEdge;
    } while (++place < rows.size() && rows[place] % 2 == 0);
    isRanked |= ((inCore > 0) & (seen + inCore > lowest) & (seen <= highest)) | (inCore > mostFrequent);
    mostFrequent = std::max(mostFrequent, inCore);
    int64_t unranked = inCore * !isRanked;
    values += unranked;
    distinct += unranked > 0;
    below += unranked * (seen < lowest);
    seen += inCore;
    coreCounts[ranks] = inCore;
    ranks += isRanked;
  }
  return {first.start,
          rankOfRow,
          std::span(examples, ranks),
          static_cast<int64_t>(coreRows),
          coreCounts,
          {values, distinct, below}};
}

}  // namespace fuseq
