#pragma once

#include "joins/join_space.h"
#include "joins/paired_rows.h"

namespace fuseq {

// Has the probing rows that a pile has at hand joined, or some of them. It gives nothing once none are left.
using Feed = std::function<std::optional<Need>(Pile&)>;

// The feed that makes them the stage's morsels.
Feed feedOfStage(Stage& stage);

// One table of a join, from the rows that go into it until it has been probed.
class JoinRound {
 public:
  // `rows` must be complete.
  JoinRound(JoinSpace& space, JoinShape shape, size_t built, Pile rows);
  ~JoinRound();

  // Gives nothing once the table can be probed.
  std::optional<Need> build();
  // Whether more probing rows can change nothing, as only marks matter and all are set.
  bool isSettled();
  // Adds the table's own rows to the stage, if the join gives any. They come after all probing rows.
  std::optional<Need> giveBuiltRows();

 private:
  enum class Step { makeRoom, copy, mark, link, seal, probe, given };

  Phase startTable();
  Phase overRuns(void (JoinTable::*step)(size_t task));
  bool marksRows() const;

  JoinSpace& space_;
  JoinShape shape_;
  const size_t built_;
  Pile rows_;
  const size_t bytes_;
  Step step_ = Step::makeRoom;
  std::shared_ptr<JoinTable> table_;
  Buffer matched_;
  int64_t firstUnmatched_ = 1;
  std::optional<Probing> probing_;
};

}  // namespace fuseq
