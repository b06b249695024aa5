#include "joins/join_sides.h"

#include "joins/pile.h"
#include "profiling/figures.h"

namespace fuseq {

std::optional<Need> JoinSides::decide() {
  switch (step_) {
    case Step::start: chooseLeader(); [[fallthrough]];
    case Step::finishOne:
      if (Stage* wanted = finishOneSide()) return Need{wanted};
      [[fallthrough]];
    case Step::filter:
      if (auto phase = filters_ ? filters_->nextPhase() : std::nullopt) return Need{.phase = phase};
      filters_.reset();
      step_ = Step::compare;
      [[fallthrough]];
    case Step::compare: {
      size_t other = 1 - first_;
      bool hasFewer = !plan_.ordered && side(other).rows < side(first_).rows;
      if (hasFewer && !isComplete(other)) return Need{&side(other).from};
      built_ = hasFewer ? other : first_;
      if (StageFigures* figures = stage_.options().figures) {
        figures->builtSide = built_ == 0 ? "left" : "right";
        figures->builtRows = side(built_).rows;
      }
      step_ = Step::decided;
      [[fallthrough]];
    }
    default: return std::nullopt;
  }
}

std::optional<Need> JoinSides::feed() {
  Inbox& probed = side(1 - built_);
  stage_.expectedRows = probed.from.expectedOutput();
  if (probed.batches.empty()) return probed.from.isFinished() ? std::nullopt : std::optional(Need{&probed.from});
  while (!probed.batches.empty()) stage_.addBatch(probed.take());
  return Need{};
}

// The side with the smallest table that something filters is the likeliest to give a good filter soon.
void JoinSides::chooseLeader() {
  auto rank = [this](size_t index) {
    return std::pair(side(index).from.smallestFiltered(), side(index).from.tableRows());
  };
  first_ = plan_.ordered || rank(1) <= rank(0) ? 1 : 0;
  int64_t own = side(first_).from.tableRows(), other = side(1 - first_).from.tableRows();
  lead_ = own >= kUnknownRows && other >= kUnknownRows ? 0 : std::min(other, 2 * own);
  step_ = Step::finishOne;
}

// The leader runs alone while it has given fewer rows than the other can have. Then whichever has
// fewer goes on, so that no more is held than twice the smaller side.
Stage* JoinSides::finishOneSide() {
  if (!isComplete(first_)) {
    size_t other = 1 - first_;
    if (plan_.ordered || side(first_).rows <= lead_) return &side(first_).from;
    if (!isComplete(other)) return &side(side(other).rows <= side(first_).rows ? other : first_).from;
    first_ = other;
  }
  step_ = Step::filter;
  // A side that is a whole table most likely has every key that the other refers to.
  if (side(first_).from.smallestFiltered() != INT64_MAX && !plan_.sides[first_].filters.empty()) {
    filters_.emplace(stage_, plan_.sides[first_], typesOf(first_), morselsOf(first_), stages_);
  }
  return nullptr;
}

std::vector<Morsel> JoinSides::morselsOf(size_t index) const {
  return morselsOfBatches(side(index).batches, stage_.options().taskRows);
}

}  // namespace fuseq
