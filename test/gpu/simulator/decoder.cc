#include "simulator/decoder.h"

namespace sim {

static Argument parseArgument(Lexer& lexer) {
  Argument it;
  if (lexer.take("[")) {
    it.kind = Argument::address;
    it.items.push_back(parseArgument(lexer));
    if (lexer.take("+") || lexer.peek() == "-") it.value = lexer.number();
    lexer.expect("]");
  } else if (lexer.peek() == "{" || lexer.peek() == "(") {
    it.kind = Argument::list;
    for (Text end = lexer.next() == "{" ? "}" : ")"; !lexer.take(end); lexer.take(",")) {
      it.items.push_back(parseArgument(lexer));
    }
  } else if (lexer.isAtNumber()) {
    it.kind = Argument::number;
    it.value = lexer.number();
  } else {
    it.isNegated = lexer.take("!");
    it.text = lexer.next();
    if (lexer.take("|")) return {.kind = Argument::list, .items = {it, parseArgument(lexer)}};
  }
  return it;
}

Decoder::Decoder(Symbols& symbols, Lexer& lexer, Text word) : symbols(symbols) {
  out.line = lexer.line();
  if (word == "@") {
    out.isGuarded = true;
    out.isGuardNegated = lexer.take("!");
    out.guard = target({.text = lexer.next()});
    word = lexer.next();
  }
  opcode = word.substr(0, word.find('.'));
  for (size_t dot = opcode.size(); dot < word.size(); dot += modifiers_.back().size() + 1) {
    modifiers_.push_back(word.substr(dot + 1, word.find('.', dot + 1) - dot - 1));
  }
  while (!lexer.take(";")) {
    if (!arguments.empty()) lexer.expect(",");
    arguments.push_back(parseArgument(lexer));
  }
}

void Decoder::decode() {
  bool isKnown = decodeAccess(*this) || decodeMove(*this) || decodeCollective(*this) || decodeControl(*this) ||
                 (hasFloatType() ? decodeFloat(*this) : decodeInteger(*this) || decodeBits(*this));
  if (!isKnown) rejectPtx("unknown instruction", opcode);
  if (!modifiers_.empty()) rejectPtx("unknown modifier", modifiers_[0]);
  symbols.module.code.push_back(out);
}

bool Decoder::take(Text modifier) {
  for (size_t at = 0; at < modifiers_.size(); at++) {
    if (modifiers_[at] != modifier) continue;
    modifiers_.erase(modifiers_.begin() + at);
    return true;
  }
  return false;
}

int Decoder::takeOneOf(Text choices) {
  for (size_t at = 0, index = 0; at < choices.size(); index++) {
    Text choice = choices.substr(at, choices.find(' ', at) - at);
    if (take(choice)) return index;
    at += choice.size() + 1;
  }
  return -1;
}

int Decoder::needOneOf(Text choices) {
  int index = takeOneOf(choices);
  if (index < 0) rejectPtx("expected one of the modifiers", choices);
  return index;
}

Type Decoder::takeType(const char* kinds, int leastBits) {
  for (Text modifier : modifiers_) {
    std::optional<Type> type = typeNamed(modifier);
    if (!type) continue;
    if (!strchr(kinds, type->kind) || (type->bits < leastBits && type->kind != 'p')) rejectPtx("wrong type", modifier);
    take(modifier);
    return *type;
  }
  rejectPtx("no known type in the instruction", opcode);
}

bool Decoder::hasFloatType() const { return !modifiers_.empty() && modifiers_.back().starts_with('f'); }

void Decoder::expectArguments(size_t count) const {
  if (arguments.size() != count) rejectPtx("wrong number of operands for", opcode);
}

Operand Decoder::prepare(Instruction helper) {
  helper.d = symbols.newRow();
  helper.line = out.line;
  helper.isHelper = true;
  symbols.module.code.push_back(helper);
  return helper.d;
}

Operand Decoder::source(const Argument& argument) {
  if (argument.kind == Argument::number) return symbols.constant(argument.value);
  if (argument.kind != Argument::name) rejectPtx("expected a register or a number");
  if (argument.isNegated) return prepare({.run = LANEWISE(~a), .a = target(argument)});
  if (!symbols.find(argument.text)) {
    if (Handler read = specialRegister(argument.text))
      return prepare({.run = read, .mode = argument.text.back() - 'x'});
  }
  Symbol symbol = symbols.use(argument.text);
  if (symbol.kind == Symbol::reg) return symbol.value;
  Operand value = symbols.constant(symbol.value + (symbol.kind == Symbol::function ? kFunctionAddresses : 0));
  return symbol.space == Space::local ? prepare({.run = LANEWISE(a + b), .a = kStackRow, .b = value}) : value;
}

Operand Decoder::target(const Argument& argument) {
  if (argument.text == "_") return kDiscardRow;
  if (argument.kind != Argument::name) rejectPtx("expected a register");
  Symbol symbol = symbols.use(argument.text);
  if (symbol.kind != Symbol::reg) rejectPtx("not a register:", argument.text);
  return symbol.value;
}

void Decoder::address(const Argument& argument) {
  if (argument.kind != Argument::address) rejectPtx("expected an address");
  const Argument& base = argument.items[0];
  Symbol symbol = base.kind == Argument::name ? symbols.use(base.text) : Symbol{Symbol::reg, 0, Space::generic, 64};
  // The parameters of calls lie in the frame.
  if (out.space == Space::parameter && (symbol.space == Space::local || !symbols.function->isKernel)) {
    out.space = Space::local;
  }
  out.offset = argument.value;
  if (symbol.kind == Symbol::reg) {
    out.from = Type::of('u', symbol.size);
    out.a = source(base);
    return;
  }
  if (out.space == Space::generic) out.space = symbol.space;
  if (out.space != symbol.space) rejectPtx("wrong state space for", base.text);
  out.a = symbol.space == Space::local ? kStackRow : symbols.constant(0);
  out.offset += symbol.value;
}

void Decoder::emit(int sources, Handler handler) {
  expectArguments(sources + 1);
  out.run = handler;
  out.d = target(arguments[0]);
  Operand* slots[] = {&out.a, &out.b, &out.c, &out.more[0]};
  for (int index = 0; index < sources; index++) *slots[index] = source(arguments[index + 1]);
}

}  // namespace sim
