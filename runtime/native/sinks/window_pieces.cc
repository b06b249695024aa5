#include "sinks/window_pieces.h"

#include <algorithm>
#include <bit>

namespace fuseq {
namespace {

// A piece's records should stay in the cache from pass to pass. It may read all surveys, so they must be few.
int pieceBitsFor(const SinkSetup& setup, size_t rows) {
  constexpr size_t kMostPieces = 1024;
  return std::max(std::bit_width<size_t>(setup.taskRows / 8), std::bit_width(rows / kMostPieces));
}

// Into how many shares frames can be cut if each sorts all that it holds, or 0 if they overlap too much for that.
size_t sharesOfNarrow(std::span<RowFrame> frames, size_t most, size_t threads) {
  size_t allowed = frames.size() * 3 / 2;
  for (size_t shares = most;; shares = std::max(shares / 2, threads)) {
    size_t sum = 0, largest = 0;
    for (size_t share = 0; share < shares; share++) {
      std::span own = shareOf(frames, share, shares);
      size_t rows = own.back().end - own.front().start;
      sum += rows;
      largest = std::max(largest, rows);
    }
    if (sum <= allowed && largest <= allowed / std::min(shares, threads)) return shares;
    if (shares <= threads) return 0;
  }
}

}  // namespace

LargePartition::LargePartition(const SinkSetup& setup, const WindowPlan& plan, RecordList records)
    : setup_(setup),
      plan_(plan),
      records_(records),
      bits_(pieceBitsFor(setup, records.size())),
      surveys_(setup.budget, piecesOf(records.size(), bits_) * plan.surveyBytes),
      frames_(setup.budget, plan.questions.size() * records.size() * sizeof(RowFrame)) {
  if (surveys_.size() + frames_.size() > 0) steps.then([this] { return overPieces(plan_.survey); });
  for (size_t question = 0; question < plan.questions.size(); question++) {
    steps.then([this, question] { return answer(question); });
    steps.thenAll([this] {
      std::optional<Phase> phase = wide_ ? wide_->steps.next() : std::nullopt;
      if (!phase) wide_.reset();
      return phase;
    });
  }
  steps.then([this] { return overPieces(plan_.walk); });
}

Phase LargePartition::overPieces(Walk entry) {
  int64_t rows = records_.size();
  return quietPhase(piecesOf(rows, bits_), rows, [this, entry, rows](Worker& worker, size_t task) {
    int64_t from = task << bits_, to = std::min<int64_t>((task + 1) << bits_, rows);
    WindowPiece piece{from, to, bits_, surveys_.data(), frames_.data<int64_t>()};
    entry(&worker, records_.data(), rows, &piece);
  });
}

// Wide frames are left to the next step.
std::optional<Phase> LargePartition::answer(size_t index) {
  const RankQuestion& question = plan_.questions[index];
  std::span frames(frames_.data<RowFrame>() + index * records_.size(), records_.size());
  size_t shares = sharesOfNarrow(frames, piecesOf(frames.size(), bits_), setup_.threads);
  if (shares == 0) {
    wide_.emplace(setup_, question, records_, frames, bits_);
    return std::nullopt;
  }
  return quietPhase(shares, frames.size(), [this, &question, frames, shares](Worker& worker, size_t share) {
    answerFrames(WindowState::of(&worker), question, records_, shareOf(frames, share, shares));
  });
}

}  // namespace fuseq
