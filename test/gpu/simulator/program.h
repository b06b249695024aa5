#pragma once
#include <deque>
#include <string_view>
#include <vector>

#include "simulator/memory.h"

namespace sim {

/** Bits of a register above the width of a type are arbitrary, so whoever depends on them calls `extend`. */
struct Type {
  /** The letter that the type's name starts with: b, u, s, f or p. */
  char kind = 'b';
  int bits = 64;
  Word mask = ~Word(0);
  Word sign = 0;

  static Type of(char kind, int bits) {
    return {kind, bits, ~Word(0) >> (64 - bits), kind == 's' ? Word(1) << (bits - 1) : 0};
  }
  Word extend(Word value) const { return ((value & mask) ^ sign) - sign; }
  /** A number that compares, unsigned, as the value does. */
  Word rank(Word value) const { return (value & mask) ^ sign; }
  int bytes() const { return bits / 8; }
};

enum class Space : uint8_t { generic, global, constant, shared, local, parameter };
enum class Flow : uint8_t { next, memory, branch, call, ret, exit, sleep, barrier, collective };

/** A row of 32 values: from 0 up, a register of the current frame, and below 0, the complement of a constant's index.
 */
using Operand = int32_t;
/** The registers that every frame starts with. */
enum : Operand { kReturnRow, kStackRow, kCarryRow, kDiscardRow, kFirstFreeRow };

struct Warp;
struct Instruction;
using Handler = void (*)(Warp&, const Instruction&, Lanes);

struct Instruction {
  Handler run = nullptr;
  Flow flow = Flow::next;
  Space space = Space::generic;
  bool isGuarded = false, isGuardNegated = false;
  /** Whether a label precedes it, so that lanes may meet here. */
  bool isTarget = false;
  /** Whether it only computes an operand of the next one. */
  bool isHelper = false;
  bool flushes = false, saturates = false;
  Operand guard = kDiscardRow, d = kDiscardRow, a = kDiscardRow, b = kDiscardRow, c = kDiscardRow;
  /** The variant of the operation, or the index of what it jumps to or calls. */
  int mode = 0;
  Type type, from;
  /** The elements of a vector, or further operands. */
  Operand more[4] = {kDiscardRow, kDiscardRow, kDiscardRow, kDiscardRow};
  int count = 1;
  Operand members = kDiscardRow;
  Word offset = 0;
  /** What `run` wraps, and the rounding mode that it sets. */
  Handler inner = nullptr;
  int rounding = 0;
  int line = 0;
};

/** Where a parameter lies in a frame, or among a kernel's parameters. */
struct Slot {
  uint32_t offset, size;
};

struct Signature {
  std::vector<Slot> parameters, results;
};

struct Function : Signature {
  std::string name;
  bool isKernel = false, isDefined = false;
  uint32_t entry = 0, rows = kFirstFreeRow, frameBytes = 0, parameterBytes = 0;
  uint32_t maxThreads = 1024, requiredThreads = 0;
  /** The functions and shared variables that it names. */
  std::vector<int> functions, sharedVariables;
};

/** The address of a function is this plus its index. */
constexpr Word kFunctionAddresses = Word(0xf) << 40;
/** Each shared variable has this many bits of addresses to itself, so that running off its end is noticed. */
constexpr int kSharedBits = 19;

struct SharedVariable {
  uint32_t size, alignment;
  bool isDynamic;
};

struct GlobalVariable {
  std::string name;
  std::vector<uint8_t> bytes;
  Word address;
};

/** Decoded PTX, with its variables in the memory of one device. */
struct Module {
  Module(AddressSpace& memory, int device, std::string text) : memory(memory), device(device), text(std::move(text)) {}
  Module(const Module&) = delete;
  ~Module();
  /** Throws a `Fault` for whatever it does not know. */
  void parse();
  std::string describeLine(int line) const;
  std::vector<int> sharedVariablesOf(const Function& kernel) const;
  uint32_t staticSharedBytes(const Function& kernel) const;

  AddressSpace& memory;
  const int device;
  const std::string text;
  /** The 75 of sm_75. */
  int architecture = 0;
  std::vector<Instruction> code;
  std::vector<Word> constants;
  std::vector<Signature> calls;
  std::deque<Function> functions;
  std::vector<SharedVariable> sharedVariables;
  std::deque<GlobalVariable> globals;
};

}  // namespace sim
