// Loads, stores and atomics. Memory is sequentially consistent, so a fence only ends a turn.
#include "simulator/decoder.h"
#include "simulator/floats.h"

namespace sim {

static uint8_t* locate(Warp& warp, Space space, Word address, uint32_t bytes, uint32_t lane, bool writes) {
  if (address & (bytes - 1)) fail(FaultKind::misaligned, "misaligned access to %u bytes at 0x%lx", bytes, address);
  if (space == Space::generic && address - kSharedWindow < Word(2) << 32) {
    space = address < kLocalWindow ? Space::shared : Space::local;
    address = uint32_t(address);
  }
  if (space <= Space::constant) {
    const Module& module = warp.launch->module;
    return module.memory.find(address, bytes, module.device, writes);
  }
  if (space == Space::shared) {
    Word index = (address >> kSharedBits) - 1;
    if (index < warp.block->shared.size()) {
      if (uint8_t* data = warp.block->shared[index].find(address % (1 << kSharedBits), bytes)) return data;
    }
  } else if (space == Space::local) {
    if (address >= 64 && address <= warp.stackTops[lane] - bytes) return &warp.stacks[lane][address];
  } else if (auto& parameters = warp.launch->settings.parameters; !writes && address < parameters.size()) {
    if (address + bytes <= parameters.size()) return &parameters[address];
  }
  const char* name = space == Space::shared ? "shared" : space == Space::local ? "local" : "parameter";
  fail(FaultKind::illegalAddress, "access to %u bytes at 0x%lx: out of bounds of %s memory", bytes, address, name);
}

static Word readBytes(const uint8_t* data, int bits) {
  auto as = [&](auto value) -> Word { return memcpy(&value, data, sizeof value), value; };
  return bits == 64 ? as(Word()) : bits == 32 ? as(uint32_t()) : bits == 16 ? as(uint16_t()) : *data;
}

static void writeBytes(uint8_t* data, int bits, Word value) {
  if (bits == 64)
    memcpy(data, &value, 8);
  else if (bits == 32)
    memcpy(data, &value, 4);
  else if (bits == 16)
    memcpy(data, &value, 2);
  else
    *data = value;
}

static void load(Warp& warp, const Instruction& in, Lanes lanes) {
  const Type t = in.type;
  const Word* bases = warp.row(in.a);
  const int count = in.count, bytes = t.bytes();
  FOR_LANES(lane, lanes) {
    const uint8_t* data = locate(warp, in.space, (bases[lane] + in.offset) & in.from.mask, bytes * count, lane, false);
    for (int at = 0; at < count; at++) warp.row(in.more[at])[lane] = t.extend(readBytes(data + at * bytes, t.bits));
  }
}

/** Lanes write in no promised order, so the first one is drawn. */
template <class Write>
static void forWritingLanes(Warp& warp, const Instruction& in, Lanes lanes, Write write) {
  const Word* bases = warp.row(in.a);
  uint32_t first = warp.launch->random.below(kWarpSize), bytes = in.type.bytes() * in.count;
  FOR_LANES(turn, std::rotr(lanes, first)) {
    uint32_t lane = (turn + first) % kWarpSize;
    write(lane, locate(warp, in.space, (bases[lane] + in.offset) & in.from.mask, bytes, lane, true));
  }
}

static void store(Warp& warp, const Instruction& in, Lanes lanes) {
  forWritingLanes(warp, in, lanes, [&](uint32_t lane, uint8_t* data) {
    for (int at = 0; at < in.count; at++)
      writeBytes(data + at * in.type.bytes(), in.type.bits, warp.row(in.more[at])[lane]);
  });
}

constexpr Text kAtomics = "cas exch add min max and or xor inc dec";

static Word combine(const Instruction& in, Word old, Word b, Word c) {
  const Type& t = in.type;
  switch (in.mode) {
    case 0: return old == (b & t.mask) ? c : old;
    case 1: return b;
    case 2:
      if (t.kind != 'f') return old + b;
      if (t.bits == 64) return toBits(in, toFloat<double>(in, old) + toFloat<double>(in, b));
      return toBits(in, toFloat<float>(in, old) + toFloat<float>(in, b));
    case 3: return t.rank(b) < t.rank(old) ? b : old;
    case 4: return t.rank(b) > t.rank(old) ? b : old;
    case 5: return old & b;
    case 6: return old | b;
    case 7: return old ^ b;
    case 8: return old >= (b & t.mask) ? 0 : old + 1;
    default: return old == 0 || old > (b & t.mask) ? b : old - 1;
  }
}

static void atomic(Warp& warp, const Instruction& in, Lanes lanes) {
  if (in.space != Space::shared) warp.launch->globalAtomics += __builtin_popcount(lanes);
  forWritingLanes(warp, in, lanes, [&](uint32_t lane, uint8_t* data) {
    if (Word(data - warp.stacks[lane].data()) < warp.stackTops[lane]) {
      fail(FaultKind::illegalAddress, "an atomic operation on local memory");
    }
    Word old = readBytes(data, in.type.bits);
    writeBytes(data, in.type.bits, combine(in, old, warp.row(in.b)[lane], warp.row(in.c)[lane]));
    warp.row(in.d)[lane] = old;
  });
}

static Space takeSpace(Decoder& it) { return Space(it.takeOneOf("global const shared local param") + 1); }

static void decodePlace(Decoder& it, const Argument& address) {
  it.takeOneOf("weak volatile relaxed acquire release acq_rel");
  it.takeOneOf("cta gpu sys");
  it.out.space = takeSpace(it);
  it.address(address);
  // No other thread can see what happens in the remaining spaces.
  if (it.out.space <= Space::shared) it.out.flow = Flow::memory;
}

static void decodeTransfer(Decoder& it, bool isLoad) {
  it.expectArguments(2);
  it.takeOneOf(isLoad ? "ca cg cs lu cv" : "wb cg cs wt");
  if (isLoad) it.take("nc");
  it.out.count = 1 << (it.takeOneOf("v2 v4") + 1);
  it.out.type = it.takeType("busf", 8);
  it.out.run = isLoad ? load : store;
  decodePlace(it, it.arguments[isLoad]);
  const Argument& values = it.arguments[!isLoad];
  if (std::max<int>(values.items.size(), 1) != it.out.count) rejectPtx("wrong length of a vector");
  for (int at = 0; at < it.out.count; at++) {
    const Argument& value = values.items.empty() ? values : values.items[at];
    it.out.more[at] = isLoad ? it.target(value) : it.source(value);
  }
}

static void decodeAtomic(Decoder& it) {
  if (it.opcode == "red") it.arguments.insert(it.arguments.begin(), Argument{.text = "_"});
  int mode = it.out.mode = it.needOneOf(kAtomics);
  it.out.type = it.takeType(mode == 2 ? "usf" : mode == 3 || mode == 4 ? "us" : mode >= 8 ? "u" : "b", mode ? 32 : 16);
  it.expectArguments(mode == 0 ? 4 : 3);
  decodePlace(it, it.arguments[1]);
  it.out.flushes = it.out.space != Space::shared;
  it.out.run = atomic;
  it.out.d = it.target(it.arguments[0]);
  it.out.b = it.source(it.arguments[2]);
  if (mode == 0) it.out.c = it.source(it.arguments[3]);
}

static void decodeAddressConversion(Decoder& it) {
  bool isFromGeneric = it.take("to");
  Space space = takeSpace(it);
  if (space == Space::generic || space == Space::parameter) rejectPtx("unknown state space");
  it.needOneOf("u64");
  Word window = space == Space::shared ? kSharedWindow : space == Space::local ? kLocalWindow : 0;
  it.emit(1, LANEWISE(a + b));
  it.out.b = it.symbols.constant(isFromGeneric ? -window : window);
}

bool decodeAccess(Decoder& it) {
  Text op = it.opcode;
  if (op == "ld" || op == "ldu" || op == "st") {
    decodeTransfer(it, op != "st");
  } else if (op == "atom" || op == "red") {
    decodeAtomic(it);
  } else if (op == "cvta") {
    decodeAddressConversion(it);
  } else if (op == "isspacep") {
    it.out.mode = it.needOneOf("shared local global");
    it.emit(1, LANEWISE(std::min<Word>((a - kSharedWindow) >> 32, 2) == Word(in.mode)));
  } else if (op == "membar" || op == "fence") {
    if (op == "fence") it.takeOneOf("sc acq_rel");
    it.needOneOf(op == "membar" ? "cta gl sys" : "cta gpu sys");
    it.out.flow = Flow::memory;
    it.out.run = [](Warp&, const Instruction&, Lanes) {};
  } else {
    return false;
  }
  return true;
}

}  // namespace sim
