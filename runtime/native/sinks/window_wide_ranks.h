#pragma once

#include "sinks/address_sort.h"
#include "sinks/window_ranks.h"

namespace fuseq {

inline size_t piecesOf(size_t rows, int bits) { return ((rows - 1) >> bits) + 1; }

// None is empty if there are no more shares than frames.
inline std::span<RowFrame> shareOf(std::span<RowFrame> frames, size_t share, size_t shares) {
  return {frames.begin() + frames.size() * share / shares, frames.begin() + frames.size() * (share + 1) / shares};
}

// Answers frames that hold much of a large partition. All threads sort its values once. Each then takes a share
// of the frames, and reads the sorted values in sequence to rank only those that can be an answer of its own.
class WideRanks {
 public:
  WideRanks(const SinkSetup& setup, const RankQuestion& question, RecordList records, std::span<RowFrame> frames,
            int pieceBits);

  Steps steps;

 private:
  Phase listPieces(int bits);
  Phase sortRanges();
  Phase answerShares();
  void note(size_t place, bool isComparable);
  Ranking rankAroundCore(WindowState& state, RowFrame first, RowFrame last) const;

  const SinkSetup& setup_;
  const RankQuestion& question_;
  const RecordList records_;
  const std::span<RowFrame> frames_;
  Buffer values_;
  std::vector<RecordRun> runs_;
  std::optional<AddressSort> sort_;
  // In the order of values: twice the row, plus 1 for the first that has its value; and the value's word.
  Buffer rows_, words_;
};

}  // namespace fuseq
