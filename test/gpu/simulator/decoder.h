#pragma once
#include "simulator/machine.h"
#include "simulator/symbols.h"

namespace sim {

struct Argument {
  /** `address` is in square brackets, and `list` in braces or parentheses, or joined by a bar. */
  enum Kind { name, number, address, list } kind = name;
  Text text;
  Word value = 0;
  bool isNegated = false;
  std::vector<Argument> items;
};

/** Turns one statement into instructions. Each modifier must be taken by someone, or the statement is rejected. */
class Decoder {
 public:
  Decoder(Symbols& symbols, Lexer& lexer, Text firstWord);
  void decode();

  bool take(Text modifier);
  /** Takes one of the words in `choices`, and gives its index, or -1. */
  int takeOneOf(Text choices);
  int needOneOf(Text choices);
  /** Takes the first type, whose kind must be in `kinds`. */
  Type takeType(const char* kinds, int leastBits = 16);
  bool hasFloatType() const;

  void expectArguments(size_t count) const;
  Operand source(const Argument& argument);
  Operand target(const Argument& argument);
  /** Sets `a`, `offset` and `from`, and settles which space a `.param` is in. */
  void address(const Argument& argument);
  /** Emits the usual form: a target, and so many sources. */
  void emit(int sources, Handler handler);
  /** Emits an instruction that computes an operand. */
  Operand prepare(Instruction helper);

  Symbols& symbols;
  Text opcode;
  std::vector<Argument> arguments;
  Instruction out;

 private:
  std::vector<Text> modifiers_;
};

/** Each of these gives false for an opcode that is not its own. */
bool decodeAccess(Decoder&), decodeMove(Decoder&), decodeFloat(Decoder&), decodeInteger(Decoder&), decodeBits(Decoder&),
    decodeControl(Decoder&), decodeCollective(Decoder&);

/** What reads a register such as `%tid.x`, or null. */
Handler specialRegister(Text name);

/** A handler that sets `d` in each lane to an expression of `a`, `b`, `c` and the type `t`. */
#define LANEWISE(...)                                                            \
  +[](Warp& warp, const Instruction& in, Lanes lanes) {                          \
    [[maybe_unused]] const Type t = in.type;                                     \
    const Word *as = warp.row(in.a), *bs = warp.row(in.b), *cs = warp.row(in.c); \
    Word* ds = warp.row(in.d);                                                   \
    FOR_LANES(lane, lanes) {                                                     \
      [[maybe_unused]] const Word a = as[lane], b = bs[lane], c = cs[lane];      \
      ds[lane] = (__VA_ARGS__);                                                  \
    }                                                                            \
  }

}  // namespace sim
