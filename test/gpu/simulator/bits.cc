// Logic, shifts and fields of bits.
#include <bit>

#include "simulator/decoder.h"

namespace sim {

static Word lowBits(Word count) { return count >= 64 ? ~Word(0) : (Word(1) << count) - 1; }

static Word shiftRight(const Type& t, Word a, uint32_t by) {
  if (t.sign) return int64_t(t.extend(a)) >> std::min(by, 63u);
  return by >= 64 ? 0 : t.extend(a) >> by;
}

static Word extractField(const Type& t, Word a, uint8_t start, uint8_t length) {
  if (length == 0) return 0;
  Word field = shiftRight(t, a, start);
  return length >= 64 ? field : Type::of(t.kind, length).extend(field);
}

static Word insertField(Word field, Word into, uint8_t start, uint8_t length) {
  if (start >= 64) return into;
  Word mask = lowBits(length) << start;
  return (into & ~mask) | (field << start & mask);
}

static Word reversed(const Type& t, Word a) {
  Word result = 0;
  for (int bit = 0; bit < t.bits; bit++) result = result << 1 | (a >> bit & 1);
  return result;
}

static Word findHighest(const Type& t, Word a, bool givesShift) {
  int width = std::bit_width((a & t.sign ? ~a : a) & t.mask);
  return width == 0 ? ~Word(0) : givesShift ? t.bits - width : width - 1;
}

static Word joined(Word low, Word high) { return high << 32 | uint32_t(low); }

static Word permute(Word bytes, Word selectors) {
  Word result = 0;
  for (int at = 0; at < 4; at++, selectors >>= 4) {
    uint8_t byte = bytes >> 8 * (selectors & 7);
    result |= Word(selectors & 8 ? uint8_t(int8_t(byte) >> 7) : byte) << 8 * at;
  }
  return result;
}

static Word lookUp(Word a, Word b, Word c, Word table) {
  Word result = 0;
  for (int row = 0; row < 8; row++) {
    if (table >> row & 1) result |= (row & 4 ? a : ~a) & (row & 2 ? b : ~b) & (row & 1 ? c : ~c);
  }
  return result;
}

static uint32_t funnelAmount(const Instruction& in, uint32_t by) { return in.mode ? std::min(by, 32u) : by & 31; }

bool decodeBits(Decoder& it) {
  Text op = it.opcode;
  auto emit = [&](const char* kinds, int leastBits, int sources, Handler handler) {
    it.out.type = it.takeType(kinds, leastBits);
    it.emit(sources, handler);
    return true;
  };
  if (op == "and") return emit("bp", 16, 2, LANEWISE(a & b));
  if (op == "or") return emit("bp", 16, 2, LANEWISE(a | b));
  if (op == "xor") return emit("bp", 16, 2, LANEWISE(a ^ b));
  if (op == "not") return emit("bp", 16, 1, LANEWISE(~a));
  if (op == "cnot") return emit("b", 16, 1, LANEWISE(!(a & t.mask)));
  if (op == "lop3") return emit("b", 32, 4, LANEWISE(lookUp(a, b, c, warp.row(in.more[0])[lane])));
  if (op == "shl") return emit("b", 16, 2, LANEWISE(uint32_t(b) >= 64 ? 0 : a << uint32_t(b)));
  if (op == "shr") return emit("bus", 16, 2, LANEWISE(shiftRight(t, a, b)));
  if (op == "popc") return emit("b", 32, 1, LANEWISE(std::popcount(a & t.mask)));
  if (op == "clz") return emit("b", 32, 1, LANEWISE(t.bits - std::bit_width(a & t.mask)));
  if (op == "brev") return emit("b", 32, 1, LANEWISE(reversed(t, a)));
  if (op == "bfe") return emit("us", 32, 3, LANEWISE(extractField(t, a, b, c)));
  if (op == "bfi") return emit("b", 32, 4, LANEWISE(insertField(a, b, c, warp.row(in.more[0])[lane])));
  if (op == "prmt") return emit("b", 32, 3, LANEWISE(permute(joined(a, b), c)));
  if (op == "bfind") {
    it.out.mode = it.take("shiftamt");
    return emit("us", 32, 1, LANEWISE(findHighest(t, a, in.mode)));
  }
  if (op != "shf") return false;
  it.out.mode = it.needOneOf("wrap clamp");
  if (it.needOneOf("l r") == 0) return emit("b", 32, 3, LANEWISE(joined(a, b) << funnelAmount(in, c) >> 32));
  return emit("b", 32, 3, LANEWISE(joined(a, b) >> funnelAmount(in, c)));
}

}  // namespace sim
