#include "simulator/decoder.h"

namespace sim {

static __int128 widened(const Type& t, Word a) {
  return t.sign ? __int128(int64_t(t.extend(a))) : __int128(t.extend(a));
}

static Word highProduct(const Type& t, Word a, Word b) { return __uint128_t(widened(t, a)) * widened(t, b) >> t.bits; }

/** Division by zero gives a value that the machine chooses. */
static Word quotient(const Type& t, Word a, Word b) {
  a = t.extend(a), b = t.extend(b);
  if (b == 0) return 0xdeadbeefdeadbeef;
  return !t.sign ? a / b : b == ~Word(0) ? -a : Word(int64_t(a) / int64_t(b));
}

enum CarryMode { kReadsCarry = 1, kWritesCarry = 2, kSubtracts = 4 };

static Word addWithCarry(Warp& warp, const Instruction& in, uint32_t lane, Word a, Word b) {
  Word& flag = warp.row(kCarryRow)[lane];
  __uint128_t left = a & in.type.mask, right = __uint128_t(b & in.type.mask) + (in.mode & kReadsCarry ? flag & 1 : 0);
  __uint128_t result = in.mode & kSubtracts ? left - right : left + right;
  if (in.mode & kWritesCarry) flag = result >> in.type.bits & 1;
  return result;
}

static bool decodeCarrying(Decoder& it) {
  Text op = it.opcode;
  bool reads = op == "addc" || op == "subc" || op == "madc";
  bool writes = (reads || op == "add" || op == "sub" || op == "mad") && it.take("cc");
  if (!reads && !writes) return false;
  it.out.type = it.takeType("us", 32);
  it.out.mode = reads * kReadsCarry | writes * kWritesCarry | op.starts_with("sub") * kSubtracts;
  if (!op.starts_with("mad"))
    it.emit(2, LANEWISE(addWithCarry(warp, in, lane, a, b)));
  else if (it.needOneOf("lo hi") == 0)
    it.emit(3, LANEWISE(addWithCarry(warp, in, lane, a * b, c)));
  else
    it.emit(3, LANEWISE(addWithCarry(warp, in, lane, highProduct(t, a, b), c)));
  return true;
}

static void decodeProduct(Decoder& it) {
  int sources = it.opcode.starts_with("mad") ? 3 : 2;
  if (sources == 2) it.out.c = it.symbols.constant(0);
  if (it.opcode.ends_with("24")) {
    it.out.from = Type::of(it.out.type.kind, 24);
    it.out.mode = 16 * it.needOneOf("lo hi");
    return it.emit(sources, LANEWISE((in.from.extend(a) * in.from.extend(b) >> in.mode) + c));
  }
  switch (it.needOneOf(it.out.type.bits == 64 ? "lo hi" : "lo hi wide")) {
    case 0: return it.emit(sources, LANEWISE(a * b + c));
    case 1: return it.emit(sources, LANEWISE(highProduct(t, a, b) + c));
    default: return it.emit(sources, LANEWISE(t.extend(a) * t.extend(b) + c));
  }
}

static void decodeComparison(Decoder& it) {
  it.out.type = it.takeType("bus");
  int relation = it.needOneOf(it.out.type.kind == 'u' ? "eq ne lt le gt ge lo ls hi hs" : "eq ne lt le gt ge");
  Handler handlers[] = {LANEWISE(t.rank(a) == t.rank(b)), LANEWISE(t.rank(a) != t.rank(b)),
                        LANEWISE(t.rank(a) < t.rank(b)),  LANEWISE(t.rank(a) <= t.rank(b)),
                        LANEWISE(t.rank(a) > t.rank(b)),  LANEWISE(t.rank(a) >= t.rank(b))};
  it.emit(2, handlers[relation < 6 ? relation : relation - 4]);
}

bool decodeInteger(Decoder& it) {
  Text op = it.opcode;
  if (decodeCarrying(it)) return true;
  if (op == "setp") return decodeComparison(it), true;
  if (op == "mul" || op == "mad" || op == "mul24" || op == "mad24") {
    it.out.type = it.takeType("us");
    return decodeProduct(it), true;
  }
  if (op == "add")
    it.emit(2, LANEWISE(a + b));
  else if (op == "sub")
    it.emit(2, LANEWISE(a - b));
  else if (op == "div")
    it.emit(2, LANEWISE(quotient(t, a, b)));
  else if (op == "rem")
    it.emit(2, LANEWISE(b & t.mask ? a - quotient(t, a, b) * b : quotient(t, a, b)));
  else if (op == "neg")
    it.emit(1, LANEWISE(-a));
  else if (op == "abs")
    it.emit(1, LANEWISE(a & t.sign ? -a : a));
  else if (op == "min")
    it.emit(2, LANEWISE(t.rank(a) < t.rank(b) ? a : b));
  else if (op == "max")
    it.emit(2, LANEWISE(t.rank(a) > t.rank(b) ? a : b));
  else if (op == "sad")
    it.emit(3, LANEWISE(c + (t.rank(a) < t.rank(b) ? b - a : a - b)));
  else
    return false;
  it.out.type = it.takeType("us");
  return true;
}

}  // namespace sim
