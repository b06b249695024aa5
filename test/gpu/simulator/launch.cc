#include <numeric>

#include "simulator/machine.h"

namespace sim {

/** Their registers are large, so blocks are used again. Callers run one launch at a time. */
static auto& spareBlocks = *new std::vector<std::unique_ptr<Block>>;

Launch::Launch(Module& module, const Function& kernel, LaunchSettings given)
    : module(module), kernel(kernel), settings(std::move(given)), random(settings.seed) {
  sharedVariables_ = module.sharedVariablesOf(kernel);
  Word blocks = settings.grid.count();
  firstBlock_ = random.next() % blocks;
  do blockStride_ = 1 + random.next() % blocks;
  while (std::gcd(blockStride_, blocks) != 1);
  for (Word count = std::min<Word>(blocks, 1 + random.below(4)); count > 0; count--) {
    if (spareBlocks.empty()) spareBlocks.push_back(std::make_unique<Block>());
    resident_.push_back(std::move(spareBlocks.back()));
    spareBlocks.pop_back();
    startBlock(*resident_.back());
  }
}

Launch::~Launch() {
  for (auto& block : resident_) spareBlocks.push_back(std::move(block));
}

void Launch::startBlock(Block& block) {
  block.launch = this;
  block.index = (firstBlock_ + __uint128_t(started_++) * blockStride_) % settings.grid.count();
  block.liveThreads = settings.block.count();
  block.arrived = block.votes = 0;

  uint32_t used = settings.dynamicSharedBytes;
  block.sharedBytes.resize(used + module.staticSharedBytes(kernel));
  random.scribble(block.sharedBytes.data(), block.sharedBytes.size());
  block.shared.assign(module.sharedVariables.size(), {});
  for (int index : sharedVariables_) {
    auto [size, alignment, isDynamic] = module.sharedVariables[index];
    uint8_t* data = block.sharedBytes.data();
    block.shared[index] = {isDynamic ? data : data + used, alignment, isDynamic ? settings.dynamicSharedBytes : size};
    used += size;
  }

  for (uint32_t index = 0; index * kWarpSize < block.liveThreads; index++) {
    if (index == block.warps.size()) block.warps.push_back(std::make_unique<Warp>());
    block.warps[index]->start(block, index);
  }
}

void Launch::takeTurn(Block& block) {
  uint32_t count = (settings.block.count() + kWarpSize - 1) / kWarpSize, first = random.below(count);
  Warp* warp = nullptr;
  try {
    for (uint32_t step = 0; step < count; step++) {
      warp = block.warps[(first + step) % count].get();
      if (!warp->canRun()) continue;
      // Short turns find races between neighbouring accesses, and long ones a missing barrier.
      warp->takeTurn(1 + random.below(random.oneIn(8) ? 256 : 4));
      if (warpInstructions - lastProgress_ <= settings.watchdog) return;
      fail(FaultKind::timeout, "deadlock or endless loop: no block ended in %lu instructions", settings.watchdog);
    }
    for (uint32_t index = 0; index < count; index++) {
      warp = block.warps[index].get();
      for (const Group& group : warp->groups) {
        if (group.state != Group::awaitsLanes) continue;
        warp->current = &module.code[group.pc];
        fail(FaultKind::divergence, "deadlock: lanes 0x%08x wait for others of their mask, which never arrive",
             group.lanes);
      }
    }
    warp->current = block.barrier;
    fail(FaultKind::divergence, "divergent barrier: %u of %lu threads arrive, and the rest have exited", block.arrived,
         settings.block.count());
  } catch (Fault& fault) {
    fault.message += format(", in kernel %s, block %lu, warp %u, at %s", kernel.name.c_str(), block.index, warp->index,
                            module.describeLine(warp->current->line).c_str());
    throw;
  }
}

bool Launch::run(Word instructions) {
  // Its threads may be waiting for those of another kernel.
  constexpr Word kMostIdleTurns = 16;
  idleTurns = 0;
  for (Word end = warpInstructions + instructions;
       !resident_.empty() && warpInstructions < end && idleTurns < kMostIdleTurns;) {
    size_t chosen = random.below(resident_.size());
    Block& block = *resident_[chosen];
    takeTurn(block);
    if (block.liveThreads > 0) continue;
    lastProgress_ = warpInstructions;
    if (started_ < settings.grid.count()) {
      startBlock(block);
    } else {
      spareBlocks.push_back(std::move(resident_[chosen]));
      resident_.erase(resident_.begin() + chosen);
    }
  }
  return resident_.empty();
}

}  // namespace sim
