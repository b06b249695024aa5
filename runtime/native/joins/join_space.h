#pragma once

#include "spill/parking.h"
#include "stage.h"

namespace fuseq {

struct Probing;

// What the tables of one join share, one after another: a part of the run's memory, seeds, and the workers.
class JoinSpace {
 public:
  JoinSpace(Stage& stage, std::deque<Stage>& stages);

  Stage& stage;
  Budget& budget;
  std::atomic<int64_t> rowsGiven{0};
  bool isPartitioned = false;

  // The most that the next table should take, once waiting batches are parked. The rest is for later operators.
  size_t allowance();
  bool fits(size_t tableBytes);
  // Parks waiting batches, if that is needed for `bytes` to fit now.
  std::optional<Phase> makeRoom(size_t bytes);
  void endParking() { parking_.end(); }
  size_t room() const;
  void noteFreed(size_t tableBytes) { largestFreed_ = std::max(largestFreed_, tableBytes); }

  // What the open batches of one dealing may take.
  size_t dealingBytes() const;
  std::shared_ptr<SpillFile> makeFile() const;
  uint64_t nextSeed();

  // Says what workers probe from now on. No task may be running.
  void setProbing(Probing* probing);
  std::unique_ptr<BlockSource> makeSource(Worker& worker);
  int64_t fanOut() const;

 private:
  size_t shareOf(size_t bytes) const;

  SpillSpace& spill_;
  std::deque<Stage>& stages_;
  Parking parking_;
  size_t largestFreed_ = 0;
  uint64_t seeds_ = 0;
  Probing* probing_ = nullptr;
  std::vector<Worker*> workers_;
};

}  // namespace fuseq
