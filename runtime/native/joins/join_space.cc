#include "joins/join_space.h"

#include "joins/probe_source.h"
#include "seed.h"
#include "spill/space.h"

namespace fuseq {

JoinSpace::JoinSpace(Stage& stage, std::deque<Stage>& stages)
    : stage(stage),
      budget(stage.options().budget),
      spill_(stage.options().spill),
      stages_(stages),
      parking_(spill_),
      workers_(stage.options().threads) {}

size_t JoinSpace::room() const {
  return std::min(spill_.room(), budget.limit() - std::min(budget.limit(), budget.whole().used()));
}

size_t JoinSpace::shareOf(size_t bytes) const {
  SinkKind sink = stage.plan().sink;
  return sink == SinkKind::collect || sink == SinkKind::reduce ? bytes / 3 * 2 : bytes / 2;
}

bool JoinSpace::fits(size_t tableBytes) { return tableBytes <= shareOf(spill_.room()) || tableBytes <= allowance(); }

// Later operators have had their share by the time that a table is freed, so the next may be as large.
size_t JoinSpace::allowance() {
  size_t available = spill_.room() + Parking::parkableBytes(stages_);
  return std::max({shareOf(available), std::min(largestFreed_, available), spill_.share() / 32});
}

std::optional<Phase> JoinSpace::makeRoom(size_t bytes) {
  size_t room = spill_.room();
  size_t tasks = bytes > room ? parking_.planToFree(stages_, bytes - room) : 0;
  if (tasks == 0) return std::nullopt;
  return Phase{tasks, INT32_MAX, [this](Worker&, size_t task) { parking_.runTask(task); }, false};
}

size_t JoinSpace::dealingBytes() const { return spill_.share() / 16; }

std::shared_ptr<SpillFile> JoinSpace::makeFile() const {
  return std::make_shared<SpillFile>(spill_, stage.options().figures);
}

uint64_t JoinSpace::nextSeed() {
  const std::optional<uint64_t>& seed = stage.options().share.seed;
  return seed ? hashWord(hashWord(hashWord(*seed) + stage.index) + ++seeds_) : freshSeed();
}

void JoinSpace::setProbing(Probing* probing) {
  probing_ = probing;
  for (Worker*& worker : workers_) {
    if (worker) std::exchange(worker, nullptr)->blocks.reset();
  }
}

std::unique_ptr<BlockSource> JoinSpace::makeSource(Worker& worker) {
  workers_[worker.slot] = &worker;
  return std::make_unique<ProbeSource>(budget, *probing_, worker);
}

int64_t JoinSpace::fanOut() const { return probing_ && probing_->table->hasChains() ? probing_->table->rows() : 1; }

}  // namespace fuseq
