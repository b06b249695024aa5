// Branches, calls and the barriers of a block.
#include "simulator/decoder.h"

namespace sim {

constexpr uint32_t kMaxStackBytes = 512 << 10, kMaxRows = 1 << 18;
enum BarrierMode { kPlainBarrier = -1, kCountVotes, kAllVote, kAnyVotes };

Lanes Warp::agreeing(Operand operand, Lanes lanes) const {
  const Word* values = row(operand);
  Lanes same = 0;
  FOR_LANES(lane, lanes) same |= Lanes(values[lane] == values[__builtin_ctz(lanes)]) << lane;
  return same;
}

void Warp::pushFrame(const Function& function, uint32_t base, Lanes lanes) {
  if (base + function.rows > kMaxRows) fail(FaultKind::illegalAddress, "stack overflow");
  size_t had = registers.size(), needed = size_t(base + function.rows) * kWarpSize;
  if (needed > had) {
    registers.resize(needed);
    Random(had).scribble(&registers[had], (needed - had) * sizeof(Word));
  }
  enterFrame({0, base});
  FOR_LANES(lane, lanes) {
    uint32_t start = row(kStackRow)[lane] = stackTops[lane], top = stackTops[lane] += function.frameBytes;
    if (top > kMaxStackBytes) fail(FaultKind::illegalAddress, "stack overflow");
    if (top > stacks[lane].size()) stacks[lane].resize(top);
    memset(stacks[lane].data() + start, 0xcd, function.frameBytes);
  }
}

static void copySlots(uint8_t* to, const std::vector<Slot>& targets, const uint8_t* from,
                      const std::vector<Slot>& sources) {
  if (targets.size() != sources.size()) fail(FaultKind::trap, "a call does not match its function");
  for (size_t at = 0; at < targets.size(); at++) {
    memcpy(to + targets[at].offset, from + sources[at].offset, std::min(targets[at].size, sources[at].size));
  }
}

// `count` of a call is the index of its caller, and that of a return is the index of the function that it leaves.
void Warp::call(Group& group, const Instruction& in) {
  const Module& module = launch->module;
  narrow(group, agreeing(in.a, group.lanes));
  Word callee = row(in.a)[__builtin_ctz(group.lanes)] - kFunctionAddresses;
  if (callee >= module.functions.size()) fail(FaultKind::illegalAddress, "a call of what is no function");
  const Function& function = module.functions[callee];
  uint32_t base = group.base + module.functions[in.count].rows;
  pushFrame(function, base, group.lanes);
  const Word* callerStack = &registers[Word(group.base + kStackRow) * kWarpSize];
  FOR_LANES(lane, group.lanes) {
    row(kReturnRow)[lane] = Word(group.base) << 32 | group.pc;
    uint8_t* stack = stacks[lane].data();
    copySlots(stack + row(kStackRow)[lane], function.parameters, stack + callerStack[lane],
              module.calls[in.mode].parameters);
  }
  group = {function.entry, base, group.lanes};
}

void Warp::returnToCaller(Group& group) {
  const Module& module = launch->module;
  narrow(group, agreeing(kReturnRow, group.lanes));
  Word origin = row(kReturnRow)[__builtin_ctz(group.lanes)];
  const Word* calleeStack = row(kStackRow);
  const std::vector<Slot>& results = module.functions[current->count].results;
  const std::vector<Slot>& wanted = module.calls[module.code[uint32_t(origin)].mode].results;
  group = {uint32_t(origin) + 1, uint32_t(origin >> 32), group.lanes};
  enterFrame(group);
  FOR_LANES(lane, group.lanes) {
    uint8_t* stack = stacks[lane].data();
    if (!wanted.empty()) copySlots(stack + row(kStackRow)[lane], wanted, stack + calleeStack[lane], results);
    stackTops[lane] = calleeStack[lane];
  }
}

void Warp::arriveAtBarrier(Group group, const Instruction& in) {
  if (block->arrived > 0 && block->barrier != &in) {
    fail(FaultKind::divergence, "divergent barrier: other threads wait at PTX line %d", block->barrier->line);
  }
  block->barrier = &in;
  block->arrived += __builtin_popcount(group.lanes);
  if (in.mode != kPlainBarrier) block->votes += __builtin_popcount(where(in.b, group.lanes));
  group.state = Group::awaitsBlock;
  place(group);
  uint32_t threads = launch->settings.block.count(), votes = block->votes;
  if (block->arrived < threads) return;

  Word result = in.mode == kCountVotes ? votes : in.mode == kAllVote ? votes == threads : votes > 0;
  block->arrived = block->votes = 0;
  for (uint32_t at = 0; at * kWarpSize < threads; at++) {
    Warp& warp = *block->warps[at];
    for (Group& waiting : warp.groups) {
      warp.enterFrame(waiting);
      if (in.mode != kPlainBarrier) FOR_LANES(lane, waiting.lanes) warp.row(in.d)[lane] = result;
      waiting = {waiting.pc + 1, waiting.base, waiting.lanes};
    }
  }
}

static std::vector<Slot> slotsOf(Decoder& it, const Argument& list) {
  std::vector<Slot> slots;
  for (const Argument& item : list.items) {
    Symbol symbol = it.symbols.use(item.text);
    if (symbol.space != Space::local) rejectPtx("not a parameter:", item.text);
    slots.push_back({uint32_t(symbol.value), symbol.size});
  }
  return slots;
}

static void decodeCall(Decoder& it) {
  Signature call;
  size_t at = 0;
  auto isList = [&] { return at < it.arguments.size() && it.arguments[at].kind == Argument::list; };
  if (isList()) call.results = slotsOf(it, it.arguments[at++]);
  if (at == it.arguments.size()) rejectPtx("a call names no function");
  it.out.a = it.source(it.arguments[at++]);
  if (isList()) call.parameters = slotsOf(it, it.arguments[at]);
  it.out.flow = Flow::call;
  it.out.mode = it.symbols.module.calls.size();
  it.symbols.module.calls.push_back(call);
}

static void decodeBarrier(Decoder& it) {
  it.take("cta");
  it.take("aligned");
  it.out.flow = Flow::barrier;
  it.out.mode = kPlainBarrier;
  if (it.needOneOf("sync red") == 0) return it.expectArguments(1);
  it.out.mode = it.needOneOf("popc and or");
  it.takeType("up");
  it.emit(2, nullptr);
}

bool decodeControl(Decoder& it) {
  Text op = it.opcode;
  if (op == "bra") {
    it.take("uni");
    it.expectArguments(1);
    it.out.flow = Flow::branch;
    it.symbols.jumps.push_back({it.symbols.module.code.size(), it.arguments[0].text});
  } else if (op == "call" || op == "ret") {
    it.take("uni");
    it.out.count = it.symbols.use(it.symbols.function->name).value;
    if (op == "call")
      decodeCall(it);
    else
      it.out.flow = it.symbols.function->isKernel ? Flow::exit : Flow::ret;
  } else if (op == "exit") {
    it.out.flow = Flow::exit;
  } else if (op == "nanosleep") {
    it.needOneOf("u32");
    it.out.flow = Flow::sleep;
  } else if (op == "trap") {
    it.out.run = [](Warp&, const Instruction&, Lanes) { fail(FaultKind::trap, "trap"); };
  } else if (op == "bar" || op == "barrier") {
    decodeBarrier(it);
  } else {
    return false;
  }
  return true;
}

}  // namespace sim
