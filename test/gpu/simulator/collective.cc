// What the lanes of a warp do together. A handler gets the lanes of one mask, once all that are alive have arrived.
#include "simulator/decoder.h"

namespace sim {

Lanes Warp::readyForCollective(const Instruction& in, Lanes lanes) const {
  const Word* masks = row(in.members);
  FOR_LANES(lane, lanes) {
    Lanes mask = masks[lane];
    if (!(mask >> lane & 1)) fail(FaultKind::divergence, "lane %u is not in its mask 0x%08x", lane, mask);
    bool isReady = !(mask & live & ~lanes);
    if (isReady) FOR_LANES(other, mask & live) isReady &= Lanes(masks[other]) == mask;
    if (isReady) return mask & live;
  }
  return 0;
}

static void shuffle(Warp& warp, const Instruction& in, Lanes lanes) {
  enum { up, down, butterfly };
  Word values[kWarpSize];
  memcpy(values, warp.row(in.a), sizeof values);
  FOR_LANES(each, lanes) {
    int lane = each, b = warp.row(in.b)[lane] & 31, c = warp.row(in.c)[lane];
    int segment = c >> 8 & 31, first = lane & segment, bound = first | (c & 31 & ~segment);
    int from = in.mode == up          ? lane - b
               : in.mode == down      ? lane + b
               : in.mode == butterfly ? lane ^ b
                                      : first | (b & ~segment);
    bool isInRange = in.mode == up ? from >= bound : from <= bound;
    if (!isInRange) from = lane;
    warp.row(in.d)[lane] = lanes >> from & 1 ? values[from] : warp.launch->random.next();
    warp.row(in.more[1])[lane] = isInRange;
  }
}

static void vote(Warp& warp, const Instruction& in, Lanes lanes) {
  Lanes ayes = warp.where(in.a, lanes);
  Word results[] = {ayes == lanes, ayes != 0, ayes == lanes || ayes == 0, ayes};
  FOR_LANES(lane, lanes) warp.row(in.d)[lane] = results[in.mode];
}

static void match(Warp& warp, const Instruction& in, Lanes lanes) {
  Word values[kWarpSize];
  FOR_LANES(lane, lanes) values[lane] = in.type.extend(warp.row(in.a)[lane]);
  FOR_LANES(lane, lanes) {
    Lanes same = 0;
    FOR_LANES(other, lanes) same |= Lanes(values[other] == values[lane]) << other;
    warp.row(in.d)[lane] = in.mode == 0 || same == lanes ? same : 0;
    warp.row(in.more[1])[lane] = same == lanes;
  }
}

/** The mask is the last operand, and the target may be `value|predicate`. */
static void emitCollective(Decoder& it, int sources, Handler handler) {
  it.needOneOf("sync");
  it.expectArguments(sources + 2);
  it.out.flow = Flow::collective;
  it.out.members = it.source(it.arguments.back());
  it.arguments.pop_back();
  if (std::vector<Argument> pair = it.arguments[0].items; pair.size() == 2) {
    it.out.more[1] = it.target(pair[1]);
    it.arguments[0] = pair[0];
  }
  it.emit(sources, handler);
}

bool decodeCollective(Decoder& it) {
  Text op = it.opcode;
  if (op == "shfl") {
    it.out.mode = it.needOneOf("up down bfly idx");
    it.needOneOf("b32");
    emitCollective(it, 3, shuffle);
  } else if (op == "vote") {
    it.out.mode = it.needOneOf("all any uni ballot");
    it.needOneOf(it.out.mode == 3 ? "b32" : "pred");
    emitCollective(it, 1, vote);
  } else if (op == "match") {
    it.out.mode = it.needOneOf("any all");
    it.out.type = it.takeType("b", 32);
    emitCollective(it, 1, match);
  } else if (op == "bar" && it.take("warp")) {
    it.arguments.insert(it.arguments.begin(), Argument{.text = "_"});
    emitCollective(it, 0, [](Warp&, const Instruction&, Lanes) {});
  } else if (op == "activemask") {
    it.needOneOf("b32");
    it.emit(0, LANEWISE(lanes));
  } else {
    return false;
  }
  return true;
}

}  // namespace sim
