#include "sinks/window_mapped.h"

#include <algorithm>
#include <bit>

#include "sinks/window_wide_ranks.h"
#include "spill/space.h"

namespace fuseq {
namespace {

// A piece should stay in the cache. But each may read all surveys, so they must be few.
int mappedPieceBits(const SinkSetup& setup, const WindowPlan& plan, const GatheredPartition& partition) {
  constexpr size_t kGoodBytes = 4 << 20, kGoodPieces = 1024;
  size_t rows = partition.records().size(), rowBytes = partition.bytes() / rows + sizeof(uint8_t*) + plan.workBytes();
  size_t bytes = std::min(setup.spill->taskBytes(), std::max(kGoodBytes, rows * rowBytes / kGoodPieces));
  return std::bit_width(std::max<size_t>(bytes / rowBytes, 1)) - 1;
}

// While it lives, what generated code keeps for the stage is kept only for as long as that.
class PassingResults {
 public:
  explicit PassingResults(Arena& lasting) : lasting_(lasting), kept_(std::exchange(lasting, Arena(lasting.budget()))) {}
  ~PassingResults() { lasting_ = std::move(kept_); }

 private:
  Arena& lasting_;
  Arena kept_;
};

}  // namespace

MappedPartition::MappedPartition(const SinkSetup& setup, const WindowPlan& plan, GatheredPartition& partition,
                                 const ExternalSort::Take& take)
    : setup_(setup),
      plan_(plan),
      partition_(partition),
      take_(take),
      records_(partition.records()),
      bits_(mappedPieceBits(setup, plan, partition)),
      surveys_(setup.budget, piecesOf(records_.size(), bits_) * plan.surveyBytes),
      frames_(plan.questions.size() * records_.size() * sizeof(RowFrame)),
      questions_(plan.questions.size()) {
  if (surveys_.size() + questions_.size() > 0)
    overPieces([this](Worker& worker, WindowPiece piece) { survey(worker, piece); });
  planAnswer(0);
}

void MappedPartition::overPieces(Visit visit, bool emits) {
  size_t pieces = piecesOf(records_.size(), bits_);
  steps.thenAll([this, visit = std::move(visit), emits, pieces, next = size_t{0}]() mutable -> std::optional<Phase> {
    partition_.dropPages();
    frames_.dropPages();
    if (next == pieces) return std::nullopt;
    size_t first = std::exchange(next, std::min(next + setup_.threads, pieces));
    auto run = [this, &visit, first](Worker& worker, size_t task) {
      int64_t from = (first + task) << bits_, to = std::min<int64_t>(from + (int64_t{1} << bits_), records_.size());
      visit(worker, {from, to, bits_, surveys_.data(), frames_.data<int64_t>()});
    };
    return Phase{next - first, 0, run, emits};
  });
}

std::span<RowFrame> MappedPartition::framesOf(const WindowPiece& piece, size_t question) const {
  return {frames_.data<RowFrame>() + question * records_.size() + piece.from, size_t(piece.to - piece.from)};
}

void MappedPartition::survey(Worker& worker, WindowPiece piece) {
  plan_.survey(&worker, records_.data(), records_.size(), &piece);
  for (size_t question = 0; question < questions_.size(); question++) {
    std::span frames = framesOf(piece, question);
    if (frames.back().start > 0 || frames.front().end < std::ssize(records_)) questions_[question].isWhole = false;
  }
}

void MappedPartition::planAnswer(size_t question) {
  if (question == questions_.size())
    return overPieces([this](Worker& worker, WindowPiece piece) { walk(worker, piece); }, true);
  steps.then([this, question] {
    if (questions_[question].isWhole) {
      whole_.emplace(setup_, plan_.questions[question], records_);
      overPieces([this](Worker& worker, WindowPiece piece) { whole_->add(worker, piece.from, piece.to); });
      steps.thenAll(whole_->finish());
      steps.then([this, question] {
        questions_[question].answer = whole_->answer();
        whole_.reset();
        return std::nullopt;
      });
    }
    planAnswer(question + 1);
    return std::nullopt;
  });
}

void MappedPartition::answer(Worker& worker, WindowPiece piece) {
  // Its frames were dropped, so it is surveyed again. Other threads are reading the first survey.
  Buffer unused(setup_.budget, plan_.surveyBytes);
  uintptr_t before = (piece.from >> bits_) * plan_.surveyBytes;
  piece.surveys = reinterpret_cast<uint8_t*>(reinterpret_cast<uintptr_t>(unused.data()) - before);
  plan_.survey(&worker, records_.data(), records_.size(), &piece);

  WindowState& state = WindowState::of(&worker);
  for (size_t question = 0; question < questions_.size(); question++) {
    std::span frames = framesOf(piece, question);
    if (questions_[question].isWhole) {
      std::ranges::fill(frames, questions_[question].answer);
      continue;
    }
    // Wide frames take more than a task may, so only one thread has any.
    std::unique_lock lock(wideFrames_, std::defer_lock);
    if ((frames.back().end - frames.front().start) * kBytesToRank > 2 * setup_.spill->taskBytes()) lock.lock();
    worker.checkStop();
    answerFrames(state, plan_.questions[question], records_, frames);
    state.dropScratch();
  }
}

void MappedPartition::walk(Worker& worker, WindowPiece piece) {
  PassingResults results(worker.lasting);
  if (!questions_.empty()) answer(worker, piece);
  plan_.walk(&worker, records_.data(), records_.size(), &piece);
  take_(worker, records_.subspan(piece.from, piece.to - piece.from));
}

}  // namespace fuseq
