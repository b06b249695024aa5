#include "simulator/symbols.h"

namespace sim {

void Symbols::declare(Text name, const Symbol& symbol) {
  if (!scopes_.back().emplace(name, symbol).second) rejectPtx("declared twice:", name);
}

const Symbol* Symbols::find(Text name) {
  Text stem = name.substr(0, name.find_last_not_of("0123456789") + 1);
  for (size_t depth = scopes_.size(); depth-- > 0;) {
    auto& scope = scopes_[depth];
    if (auto found = scope.find(name); found != scope.end() && !found->second.count) return &found->second;
    auto family = scope.find(stem);
    if (stem == name || family == scope.end()) continue;
    if (strtoull(name.data() + stem.size(), nullptr, 10) >= family->second.count) continue;
    // Rows are given out on first use, as many of a family's registers have none.
    Symbol member{Symbol::reg, Word(newRow()), Space::generic, family->second.size};
    return &scope.emplace(name, member).first->second;
  }
  return nullptr;
}

Symbol Symbols::use(Text name) {
  const Symbol* symbol = find(name);
  if (!symbol) rejectPtx("unknown name", name);
  if (function && symbol->kind == Symbol::function) function->functions.push_back(symbol->value);
  if (function && symbol->space == Space::shared) {
    function->sharedVariables.push_back((symbol->value >> kSharedBits) - 1);
  }
  return *symbol;
}

Operand Symbols::constant(Word value) {
  auto [entry, isNew] = constants_.emplace(value, ~Operand(constants_.size()));
  if (isNew) module.constants.insert(module.constants.end(), kWarpSize, value);
  return entry->second;
}

}  // namespace sim
