#pragma once

#include <deque>

#include "spill/parked.h"

namespace fuseq {

class Stage;

// Moves the batches that wait in a run's inboxes to disk when memory runs short. Only `runTask` is called by several
// threads at once.
class Parking {
 public:
  explicit Parking(SpillSpace& space) : space_(space) {}

  // The tasks that must run before the wave of `next` does. What that is about to read stays.
  size_t plan(std::deque<Stage>& stages, const Stage& next);
  // The tasks that free at least `bytes`, if so many wait. What later stages will read goes first.
  size_t planToFree(std::deque<Stage>& stages, size_t bytes);
  static size_t parkableBytes(std::deque<Stage>& stages);
  // The stage that gave the task's batch, and is charged with it.
  const Stage& stageOf(size_t task) const { return *moves_[task].from; }
  void runTask(size_t task);
  void end() { moves_.clear(); }

 private:
  struct Move {
    const Stage* from;
    // In each inbox that has the batch.
    std::vector<BatchPtr*> places{};
    std::shared_ptr<SpillFile> file{};
  };

  static std::vector<Move> listMoves(std::deque<Stage>& stages, const Stage* spared);
  static size_t bytesOf(const std::vector<Move>& moves);
  size_t assignFiles(size_t stages);
  std::shared_ptr<SpillFile> fileOf(const Stage& stage);

  SpillSpace& space_;
  std::vector<Move> moves_;
  // By stage, oldest first. A file goes with the last of its stubs.
  std::vector<std::vector<std::weak_ptr<SpillFile>>> files_;
};

}  // namespace fuseq
