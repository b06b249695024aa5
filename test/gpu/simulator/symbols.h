#pragma once
#include <unordered_map>

#include "simulator/lexer.h"

namespace sim {

struct Symbol {
  enum Kind { reg, variable, function } kind;
  /** A register's row, a variable's address in its space, or a function's index. A local address is from the frame. */
  Word value = 0;
  Space space = Space::generic;
  /** The bits of a register, or the bytes of a variable. */
  uint32_t size = 0;
  /** How many registers `%r<count>` declares. */
  Word count = 0;
};

/** The names in scope while a module is parsed. */
class Symbols {
 public:
  explicit Symbols(Module& module) : module(module) {}
  void open() { scopes_.emplace_back(); }
  void close() { scopes_.pop_back(); }
  void declare(Text name, const Symbol& symbol);
  const Symbol* find(Text name);
  /** Also notes that the current function uses it. */
  Symbol use(Text name);
  Operand constant(Word value);
  Operand newRow() { return function->rows++; }

  Module& module;
  Function* function = nullptr;
  /** Branches, by their place in the code, with the labels that they wait for. */
  std::vector<std::pair<size_t, Text>> jumps;

 private:
  std::deque<std::unordered_map<Text, Symbol>> scopes_{1};
  std::unordered_map<Word, Operand> constants_;
};

}  // namespace sim
