// Independent thread scheduling: lanes part at branches and at random, and meet again when they are at one place.
#include <utility>

#include "simulator/machine.h"

namespace sim {

void Warp::start(Block& owner, uint32_t position) {
  block = &owner;
  launch = owner.launch;
  index = position;
  Word threads = launch->settings.block.count() - index * kWarpSize;
  live = threads >= kWarpSize ? ~Lanes(0) : (Lanes(1) << threads) - 1;
  sleeping = 0;
  constants = launch->module.constants.data();
  groups.assign(1, {launch->kernel.entry, 0, live});
  // No local address is null.
  for (uint32_t& top : stackTops) top = 64;
  pushFrame(launch->kernel, 0, live);
}

bool Warp::canRun() const {
  for (const Group& group : groups) {
    if (group.state == Group::ready) return true;
  }
  return false;
}

Lanes Warp::where(Operand predicate, Lanes lanes) const {
  const Word* values = row(predicate);
  Lanes found = 0;
  FOR_LANES(lane, lanes) found |= Lanes(values[lane] & 1) << lane;
  return found;
}

void Warp::place(const Group& group) {
  for (Group& other : groups) {
    if (other.pc != group.pc || other.base != group.base) continue;
    if ((other.state == Group::awaitsBlock) != (group.state == Group::awaitsBlock)) continue;
    other.lanes |= group.lanes;
    if (other.state == Group::awaitsLanes) other.state = Group::ready;
    return;
  }
  groups.push_back(group);
}

void Warp::narrow(Group& group, Lanes kept) {
  if (kept != group.lanes) place({group.pc, group.base, group.lanes & ~kept});
  group.lanes = kept;
}

void Warp::takeTurn(int budget) {
  Random& random = launch->random;
  // As a rule the lanes that are furthest behind run, so that they catch up. A favourite runs ahead of them.
  Lanes favourite = random.oneIn(6) ? groups[random.below(groups.size())].lanes : 0;
  for (int skipped = favourite ? random.below(__builtin_popcount(favourite)) : 0; skipped > 0; skipped--) {
    favourite &= favourite - 1;
  }
  favourite &= -favourite;
  bool splits = favourite && random.oneIn(4);
  if (sleeping && random.oneIn(8)) sleeping = 0;
  while (budget > 0) {
    Group* best = nullptr;
    for (Group& group : groups) {
      if (group.state != Group::ready || !(group.lanes & ~sleeping)) continue;
      bool isBehind = !best || group.base > best->base || (group.base == best->base && group.pc < best->pc);
      if (isBehind || group.lanes & favourite) best = &group;
      if (group.lanes & favourite) break;
    }
    if (!best) {
      launch->idleTurns += std::exchange(sleeping, 0) != 0;
      return;
    }
    Group group = *best;
    *best = groups.back();
    groups.pop_back();
    if (splits && group.lanes & favourite) narrow(group, group.lanes & (Lanes(random.next()) | favourite));
    splits = false;
    advance(group, budget);
  }
}

void Warp::exit(Lanes lanes) {
  live &= ~lanes;
  block->liveThreads -= __builtin_popcount(lanes);
  for (Group& group : groups) {
    if (group.state == Group::awaitsLanes) group.state = Group::ready;
  }
}

void Warp::advance(Group group, int& budget) {
  const Instruction* code = launch->module.code.data();
  enterFrame(group);
  for (;;) {
    const Instruction& in = *(current = code + group.pc);
    launch->warpInstructions++;
    if (!in.isHelper) launch->threadInstructions += __builtin_popcount(group.lanes);
    Lanes lanes = group.lanes;
    if (in.isGuarded) lanes = where(in.guard, lanes) ^ (in.isGuardNegated ? lanes : 0);
    if (in.flow <= Flow::memory || !lanes) {
      if (lanes) in.run(*this, in, lanes);
      group.pc++;
      if (in.flow == Flow::memory && --budget <= 0) break;
      if (code[group.pc].isTarget && !groups.empty()) break;
      continue;
    }

    if (lanes != group.lanes) place({group.pc + 1, group.base, group.lanes & ~lanes});
    group.lanes = lanes;
    switch (in.flow) {
      case Flow::exit: return exit(lanes);
      case Flow::sleep: sleeping |= lanes; return place({group.pc + 1, group.base, lanes});
      case Flow::barrier: return arriveAtBarrier(group, in);
      case Flow::call: call(group, in), budget--; break;
      case Flow::ret: returnToCaller(group); break;
      case Flow::branch:
        budget -= uint32_t(in.mode) <= group.pc;
        group.pc = in.mode;
        break;
      default:
        lanes = readyForCollective(in, lanes);
        if (!lanes) return place({group.pc, group.base, group.lanes, Group::awaitsLanes});
        narrow(group, lanes);
        in.run(*this, in, lanes);
        group.pc++;
    }
    if (budget <= 0 || !groups.empty()) break;
  }
  place(group);
}

}  // namespace sim
