#pragma once

#include "joins/filter_maker.h"

namespace fuseq {

// Decides from what the sides of a join really give which goes first and filters the other, and which is built.
// The left side is 0 and the right one 1.
class JoinSides {
 public:
  JoinSides(Stage& stage, std::deque<Stage>& stages) : stage_(stage), stages_(stages), plan_(*stage.plan().join) {}

  // What must happen next, or nothing once the side to build is complete.
  std::optional<Need> decide();
  size_t built() const { return built_; }
  // Whether rows of that side are given last, by whether they had a match.
  bool givesBuiltRows() const { return plan_.kind == JoinKind::full || (plan_.kind != JoinKind::inner && built_ == 0); }
  // Adds the other side's batches to the stage. It gives nothing once there are no more.
  std::optional<Need> feed();

  Inbox& side(size_t index) const { return stage_.inboxes[index]; }
  const std::vector<ColumnType>& typesOf(size_t index) const { return side(index).from.plan().outputs; }
  std::vector<Morsel> morselsOf(size_t index) const;

 private:
  enum class Step { start, finishOne, filter, compare, decided };

  bool isComplete(size_t index) const { return side(index).from.isFinished(); }
  void chooseLeader();
  bool sparesGroups(size_t index) const;
  Stage* finishOneSide();

  Stage& stage_;
  std::deque<Stage>& stages_;
  const JoinPlan& plan_;
  Step step_ = Step::start;
  size_t first_ = 0;
  size_t built_ = 0;
  int64_t lead_ = 0;
  std::optional<FilterMaker> filters_;
};

}  // namespace fuseq
