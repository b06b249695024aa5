#pragma once
#include <memory>

#include "simulator/program.h"

namespace sim {

struct Dimensions {
  uint32_t x = 1, y = 1, z = 1;
  Word count() const { return Word(x) * y * z; }
  uint32_t along(int axis) const { return axis == 0 ? x : axis == 1 ? y : z; }
  uint32_t coordinate(Word index, int axis) const {
    return index / (axis == 0 ? 1 : axis == 1 ? x : x * y) % along(axis);
  }
};

/** Lanes of a warp that are at one place, and run together for now. */
struct Group {
  uint32_t pc;
  /** The first row of the frame. */
  uint32_t base;
  Lanes lanes;
  enum State { ready, awaitsLanes, awaitsBlock } state = ready;
};

struct Block;
class Launch;

struct Warp {
  void start(Block& block, uint32_t index);
  /** Runs until `budget` accesses to memory and jumps back are spent, or no lane can go on. */
  void takeTurn(int budget);
  bool canRun() const;

  /** These lanes make way for the others of the warp, until they wake at random or no other can run. */
  Lanes sleeping;

  Word* row(Operand operand) const {
    return operand >= 0 ? frame + operand * kWarpSize : constants + ~operand * kWarpSize;
  }
  /** Those of `lanes` in which a predicate is true. */
  Lanes where(Operand predicate, Lanes lanes) const;
  void enterFrame(const Group& group) { frame = registers.data() + Word(group.base) * kWarpSize; }

  Launch* launch;
  Block* block;
  uint32_t index;
  Lanes live;
  std::vector<Group> groups;
  Word *frame, *constants;
  std::vector<Word> registers;
  /** Each lane's local memory, and how much of it is in use. */
  std::vector<uint8_t> stacks[kWarpSize];
  uint32_t stackTops[kWarpSize];
  /** For the message of a fault. */
  const Instruction* current;

 private:
  void advance(Group group, int& budget);
  void place(const Group& group);
  /** Leaves the lanes that are not in `kept` where the group is. */
  void narrow(Group& group, Lanes kept);
  Lanes agreeing(Operand operand, Lanes lanes) const;
  void pushFrame(const Function& function, uint32_t base, Lanes lanes);
  void call(Group& group, const Instruction& in);
  void returnToCaller(Group& group);
  void exit(Lanes lanes);
  void arriveAtBarrier(Group group, const Instruction& in);
  Lanes readyForCollective(const Instruction& in, Lanes lanes) const;
};

struct Block {
  Launch* launch;
  Word index;
  std::vector<std::unique_ptr<Warp>> warps;
  std::vector<uint8_t> sharedBytes;
  /** By the index of the variable. */
  std::vector<Region> shared;
  uint32_t liveThreads;
  /** The barrier that threads wait at, how many they are, and how many of them gave a true predicate. */
  const Instruction* barrier;
  uint32_t arrived, votes;
};

struct LaunchSettings {
  Dimensions grid, block;
  uint32_t dynamicSharedBytes;
  std::vector<uint8_t> parameters;
  Word seed;
  /** A kernel is taken to hang when its warps run this many instructions and no block ends. */
  Word watchdog;
};

/** A running kernel. Blocks start in a seeded order, a few at a time, and their warps take turns of seeded lengths. */
class Launch {
 public:
  Launch(Module& module, const Function& kernel, LaunchSettings settings);
  ~Launch();
  /** Runs about so many instructions of warps, and tells whether the kernel has ended. Throws a `Fault`. */
  bool run(Word instructions);

  Module& module;
  const Function& kernel;
  LaunchSettings settings;
  Random random;
  Word warpInstructions = 0, threadInstructions = 0, globalAtomics = 0;
  /** The turns of this slice in which all the lanes of a warp that could run were asleep. */
  Word idleTurns = 0;

 private:
  void startBlock(Block& block);
  void takeTurn(Block& block);

  std::vector<std::unique_ptr<Block>> resident_;
  std::vector<int> sharedVariables_;
  Word started_ = 0, firstBlock_, blockStride_, lastProgress_ = 0;
};

}  // namespace sim
