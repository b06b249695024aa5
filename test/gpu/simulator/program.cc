#include "simulator/program.h"

namespace sim {

Module::~Module() {
  for (const GlobalVariable& variable : globals) memory.unmap(variable.address);
}

std::string Module::describeLine(int line) const {
  size_t start = 0;
  for (int at = 1; at < line; at++) start = text.find('\n', start) + 1;
  while (text[start] == ' ' || text[start] == '\t') start++;
  std::string source = text.substr(start, text.find('\n', start) - start).substr(0, 160);
  return format("PTX line %d `%s`", line, source.c_str());
}

std::vector<int> Module::sharedVariablesOf(const Function& kernel) const {
  std::vector<char> isVisited(functions.size()), isUsed(sharedVariables.size());
  std::vector<int> used;
  std::vector<const Function*> pending = {&kernel};
  while (!pending.empty()) {
    const Function& function = *pending.back();
    pending.pop_back();
    for (int index : function.sharedVariables) {
      if (!isUsed[index]) used.push_back(index);
      isUsed[index] = true;
    }
    for (int index : function.functions) {
      if (!isVisited[index]) pending.push_back(&functions[index]);
      isVisited[index] = true;
    }
  }
  return used;
}

uint32_t Module::staticSharedBytes(const Function& kernel) const {
  uint32_t bytes = 0;
  for (int index : sharedVariablesOf(kernel)) {
    const SharedVariable& variable = sharedVariables[index];
    bytes = ((bytes + variable.alignment - 1) & -variable.alignment) + variable.size;
  }
  return bytes;
}

}  // namespace sim
