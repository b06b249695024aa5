#include "joins/join_sides.h"

#include <algorithm>

#include "joins/pile.h"
#include "profiling/figures.h"

namespace fuseq {
namespace {

// The sizes of the tables under the stages that drop rows, smallest first, and then one that is larger than any.
std::vector<int64_t> filteredSizes(const Stage& top) {
  std::vector<const Stage*> found = {&top};
  std::vector<int64_t> sizes = {INT64_MAX};
  for (size_t next = 0; next < found.size(); next++) {
    if (found[next]->plan().dropsRows) sizes.push_back(found[next]->tableRows());
    for (const Inbox& inbox : found[next]->inboxes) {
      if (std::ranges::find(found, &inbox.from) == found.end()) found.push_back(&inbox.from);
    }
  }
  std::ranges::sort(sizes);
  return sizes;
}

}  // namespace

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

// The side with the smallest table that something filters is the likeliest to give a good filter soon. One that is
// filtered and far smaller than the other goes first in any case, as its filter costs next to nothing.
void JoinSides::chooseLeader() {
  constexpr int64_t kFarSmaller = 32;
  auto rank = [this](size_t index) {
    const Stage& from = side(index).from;
    int64_t smallest = from.smallestFiltered(), others = side(1 - index).from.tableRows();
    bool isCheap = smallest != INT64_MAX && others < kUnknownRows && from.tableRows() <= others / kFarSmaller;
    return std::tuple(!isCheap, smallest, smallest == INT64_MAX ? std::vector<int64_t>() : filteredSizes(from),
                      from.tableRows());
  };
  first_ = plan_.ordered || rank(1) <= rank(0) ? 1 : 0;
  if (!plan_.ordered && sparesGroups(1 - first_) && !sparesGroups(first_)) first_ = 1 - first_;
  int64_t own = side(first_).from.tableRows(), other = side(1 - first_).from.tableRows();
  lead_ = own >= kUnknownRows && other >= kUnknownRows ? 0 : std::min(other, 2 * own);
  step_ = Step::finishOne;
}

// A side that is grouped reads all its input before it gives a row, so it cannot be tried for a while.
// It waits for the keys of a side that is far smaller, or whose filter is as likely to be good.
bool JoinSides::sparesGroups(size_t index) const {
  constexpr int64_t kFarSmaller = 16;
  const Stage &own = side(index).from, &other = side(1 - index).from;
  const Stage* grouped = &other;
  while (grouped->plan().sink == SinkKind::collect && grouped->inboxes.size() == 1) grouped = &grouped->inboxes[0].from;
  auto comesBefore = [grouped](const FilterTarget& target) { return target.stage <= grouped->index; };
  if (grouped->plan().sink != SinkKind::group || !std::ranges::any_of(plan_.sides[index].filters, comesBefore))
    return false;
  int64_t filtered = own.smallestFiltered();
  return own.tableRows() <= other.tableRows() / kFarSmaller ||
         (filtered != INT64_MAX && filtered <= other.smallestFiltered());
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
  bool isFiltered = side(first_).from.smallestFiltered() != INT64_MAX;
  if ((isFiltered || sparesGroups(first_)) && !plan_.sides[first_].filters.empty()) {
    filters_.emplace(stage_, plan_.sides[first_], typesOf(first_), morselsOf(first_), stages_);
  }
  return nullptr;
}

std::vector<Morsel> JoinSides::morselsOf(size_t index) const {
  return morselsOfBatches(side(index).batches, stage_.options().taskRows);
}

}  // namespace fuseq
