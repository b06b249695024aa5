#include "sinks/window_whole_ranks.h"

#include "sinks/quantile.h"

namespace fuseq {

WholeRanks::WholeRanks(const SinkSetup& setup, const RankQuestion& question, RecordList records)
    : question_(question),
      records_(records),
      values_(setup,
              question.string ? RecordFormat{sizeof(RankedValue), {offsetof(RankedValue, text)}}
                              : RecordFormat{offsetof(RankedValue, text), {}},
              orderOfValues(question)),
      latestText_(setup.budget) {
  values_.startSpilling();
}

void WholeRanks::add(Worker& worker, int64_t begin, int64_t end) {
  RankedValue values[BLOCK_ROWS];
  const uint8_t* list[BLOCK_ROWS];
  for (size_t i = 0; i < BLOCK_ROWS; i++) list[i] = reinterpret_cast<const uint8_t*>(values + i);
  for (; begin < end; begin += BLOCK_ROWS) {
    size_t count = listValues(question_, records_, begin, std::min<int64_t>(begin + BLOCK_ROWS, end), values);
    values_.bufferOf(worker).addCopies({list, count});
  }
}

Steps::Source WholeRanks::finish() {
  return values_.merge(0, [this](const RunMerge& round, Steps& steps) {
    steps.then(
        [&round] { return quietPhase(round.ranges(), 0, [&](Worker&, size_t range) { round.sortRange(range); }); });
    steps.then([this, &round] { return quietPhase(1, 0, [this, &round](Worker&, size_t) { read(round.records()); }); });
  });
}

void WholeRanks::read(RecordList sorted) {
  int64_t place = QuantilePlace(values_.records(), question_.fraction).rank;
  for (const uint8_t* value : sorted) {
    if (seen_ == 0 || values_.order.compare(reinterpret_cast<const uint8_t*>(&latest_), value, 1) != 0) {
      if (latestText_.bytes() > 1 << 16) latestText_.clear();
      memcpy(&latest_, value, values_.format.bytes);
      if (question_.string) latest_.text.bytes = latestText_.copy(latest_.text.bytes, latest_.text.length);
      repeats_ = 0;
      distinct_++;
    }
    if (++repeats_ > modeRepeats_) {
      modeRepeats_ = repeats_;
      modeRow_ = latest_.row;
    }
    if (seen_ == place) low_ = doubleOfWord(latest_.word ^ INT64_MIN);
    if (seen_++ == place + 1) high_ = doubleOfWord(latest_.word ^ INT64_MIN);
  }
}

RowFrame WholeRanks::answer() const {
  if (question_.summary == RankSummary::countDistinct) return {distinct_, seen_};
  if (question_.summary == RankSummary::mode) return {reinterpret_cast<int64_t>(records_[modeRow_]), seen_};
  return {seen_ > 0 ? std::bit_cast<int64_t>(QuantilePlace(seen_, question_.fraction).between(low_, high_)) : 0, seen_};
}

}  // namespace fuseq
