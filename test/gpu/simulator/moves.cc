// Moves, selections, conversions and special registers.
#include "simulator/floats.h"

namespace sim {

Handler specialRegister(Text name) {
  if (name.ends_with(".x") || name.ends_with(".y") || name.ends_with(".z")) {
    name.remove_suffix(2);
    if (name == "%tid") return LANEWISE(warp.launch->settings.block.coordinate(warp.index * kWarpSize + lane, in.mode));
    if (name == "%ntid") return LANEWISE(warp.launch->settings.block.along(in.mode));
    if (name == "%ctaid") return LANEWISE(warp.launch->settings.grid.coordinate(warp.block->index, in.mode));
    if (name == "%nctaid") return LANEWISE(warp.launch->settings.grid.along(in.mode));
    return nullptr;
  }
  if (name == "WARP_SZ") return LANEWISE(kWarpSize);
  if (name == "%laneid") return LANEWISE(lane);
  if (name == "%lanemask_eq") return LANEWISE(Word(1) << lane);
  if (name == "%lanemask_lt") return LANEWISE((Word(1) << lane) - 1);
  if (name == "%lanemask_le") return LANEWISE((Word(2) << lane) - 1);
  if (name == "%lanemask_ge") return LANEWISE(-(Word(1) << lane));
  if (name == "%lanemask_gt") return LANEWISE(-(Word(2) << lane));
  if (name == "%dynamic_smem_size") return LANEWISE(warp.launch->settings.dynamicSharedBytes);
  if (name == "%clock" || name == "%clock64" || name == "%globaltimer") return LANEWISE(warp.launch->warpInstructions);
  return nullptr;
}

static void pack(Warp& warp, const Instruction& in, Lanes lanes) {
  FOR_LANES(lane, lanes) {
    Word whole = 0;
    for (int at = 0; at < in.count; at++) whole |= in.from.extend(warp.row(in.more[at])[lane]) << at * in.from.bits;
    warp.row(in.d)[lane] = whole;
  }
}

static void unpack(Warp& warp, const Instruction& in, Lanes lanes) {
  FOR_LANES(lane, lanes) {
    Word whole = warp.row(in.a)[lane];
    for (int at = 0; at < in.count; at++) warp.row(in.more[at])[lane] = whole >> at * in.from.bits;
  }
}

static void decodeMov(Decoder& it) {
  it.out.type = it.takeType("busfp");
  it.expectArguments(2);
  bool packs = it.arguments[1].kind == Argument::list;
  const std::vector<Argument>& parts = it.arguments[packs].items;
  if (parts.empty()) return it.emit(1, LANEWISE(a));
  if (parts.size() != 2 && parts.size() != 4) rejectPtx("wrong length of a vector");
  it.out.count = parts.size();
  it.out.from = Type::of('b', it.out.type.bits / it.out.count);
  for (int at = 0; at < it.out.count; at++) it.out.more[at] = packs ? it.source(parts[at]) : it.target(parts[at]);
  it.out.run = packs ? pack : unpack;
  if (packs)
    it.out.d = it.target(it.arguments[0]);
  else
    it.out.a = it.source(it.arguments[1]);
}

static double floatSource(const Instruction& in, Word a) {
  return in.from.bits == 64 ? toFloat<double>(in, a) : toFloat<float>(in, a);
}

/** A long double holds every integer and float exactly, so the result is rounded once. */
static Word floatResult(const Instruction& in, long double value) {
  return in.type.bits == 64 ? toBits(in, double(value)) : toBits(in, float(value));
}

static long double integerSource(const Instruction& in, Word a) {
  return in.from.sign ? static_cast<long double>(int64_t(in.from.extend(a))) : in.from.extend(a);
}

static double integral(int mode, double x) {
  return mode == 0   ? std::nearbyint(x)
         : mode == 1 ? std::trunc(x)
         : mode == 2 ? std::floor(x)
         : mode == 3 ? std::ceil(x)
                     : x;
}

static Word clamped(const Instruction& in, long double value) {
  const Type& t = in.type;
  if (value != value) return in.from.bits == 64 || t.bits == 64 ? t.extend(Word(1) << (t.bits - 1)) : 0;
  if (value >= t.mask - t.sign) return t.mask - t.sign;
  if (value <= int64_t(-t.sign)) return -t.sign;
  return t.sign ? Word(int64_t(value)) : Word(value);
}

static void decodeConversion(Decoder& it) {
  Type to = it.out.type = it.takeType("usf", 8), from = it.out.from = it.takeType("usf", 8);
  it.out.saturates = it.take("sat");
  if (from.kind != 'f' && to.kind != 'f') {
    return it.emit(
        1, it.out.saturates ? LANEWISE(clamped(in, integerSource(in, a))) : LANEWISE(t.extend(in.from.extend(a))));
  }
  it.out.flushes = it.take("ftz");
  if (to.kind != 'f') {
    it.out.mode = it.needOneOf("rni rzi rmi rpi");
    it.emit(1, LANEWISE(clamped(in, integral(in.mode, floatSource(in, a)))));
  } else if (from.kind != 'f') {
    it.emit(1, LANEWISE(floatResult(in, integerSource(in, a))));
  } else {
    it.out.mode = to.bits == from.bits ? it.takeOneOf("rni rzi rmi rpi") : -1;
    it.emit(1, LANEWISE(floatResult(in, integral(in.mode, floatSource(in, a)))));
  }
  if (to.kind == 'f' && (from.kind != 'f' || to.bits < from.bits)) applyRounding(it, it.needOneOf("rn rz rm rp"));
}

bool decodeMove(Decoder& it) {
  if (it.opcode == "mov")
    decodeMov(it);
  else if (it.opcode == "cvt")
    decodeConversion(it);
  else if (it.opcode == "selp")
    it.takeType("busf"), it.emit(3, LANEWISE(b ^ ((a ^ b) & -(c & 1))));
  else
    return false;
  return true;
}

}  // namespace sim
