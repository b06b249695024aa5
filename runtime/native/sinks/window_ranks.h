#pragma once

#include "sinks/window_state.h"

namespace fuseq {

using RecordList = std::span<uint8_t* const>;

// The rows in a record's frame, until its answer and its number of values take their place.
struct RowFrame {
  int64_t start, end;
};

// A value in a form that `RecordOrder` sorts, and that leads back to its row.
struct RankedValue {
  int64_t row;
  uint64_t word;
  Text text;
};

struct RankExample {
  uint64_t word;
  int64_t row;
};

inline constexpr int64_t kNoRank = -1;

// The ranks of the values that some frames hold. Rows that are in all of them, their core, may be only counted.
struct Ranking {
  int64_t firstRow;
  // From `firstRow` on, with those of the core left out.
  const int64_t* rankOfRow;
  // One value for each rank.
  std::span<const RankExample> examples;
  int64_t coreRows = 0;
  // For each rank.
  const int64_t* coreCounts = nullptr;
  // The values of the core that have no rank, as they are the answer of no frame. `below` are less than any answer.
  struct {
    int64_t values, distinct, below;
  } unranked = {};
};

const RecordOrder& orderOfValues(const RankQuestion& question);

// Writes those of some rows that are not null, and gives their number.
size_t listValues(const RankQuestion& question, RecordList records, int64_t begin, int64_t end, RankedValue* values);

// Answers consecutive frames of a partition, by sorting all that they hold.
void answerFrames(WindowState& state, const RankQuestion& question, RecordList records, std::span<RowFrame> frames);

void answerRanked(WindowState& state, const RankQuestion& question, RecordList records, std::span<RowFrame> frames,
                  const Ranking& ranking);

}  // namespace fuseq
