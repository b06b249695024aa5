// The directives of a module. `Decoder` takes its instructions.
#include "simulator/decoder.h"

namespace sim {
namespace {

struct Declaration {
  Text name;
  Type type;
  uint32_t alignment = 0, size = 0;
};

class Parser {
 public:
  explicit Parser(Module& module) : module_(module), lexer_(module.text), symbols_(module) {}

  void parse() try {
    if (lexer_.peek() != ".version") rejectPtx("a module must start with .version");
    while (!lexer_.peek().empty()) directive(lexer_.next(), false);
    for (const Function& function : module_.functions) {
      for (int index : function.functions) {
        if (!module_.functions[index].isDefined) rejectPtx("unresolved function", module_.functions[index].name);
      }
      if (function.parameterBytes > 4096) rejectPtx("over 4 KiB of parameters in", function.name);
      if (module_.staticSharedBytes(function) > 48 << 10) rejectPtx("over 48 KiB of shared memory in", function.name);
    }
  } catch (Fault& fault) {
    if (symbols_.function) fault.message += ", in " + symbols_.function->name;
    if (!lexer_.peek().empty()) fault.message += ", at " + module_.describeLine(lexer_.line());
    throw;
  }

 private:
  void directive(Text word, bool isExternal) {
    if (word == ".visible" || word == ".weak" || word == ".extern") return directive(lexer_.next(), word == ".extern");
    if (word == ".version" || word == ".file" || word == ".loc" || word == ".pragma") return lexer_.skipLine();
    if (word == ".address_size") return lexer_.expect("64");
    if (word == ".entry" || word == ".func") return function(word == ".entry");
    if (word == ".target") {
      if (sscanf(std::string(lexer_.next()).c_str(), "sm_%d", &module_.architecture) != 1) rejectPtx("unknown target");
      return lexer_.skipLine();
    }
    if (word == ".shared")
      sharedVariable(isExternal);
    else if ((word == ".global" || word == ".const") && !isExternal)
      globalVariable(word == ".const");
    else if ((word == ".local" || word == ".param") && symbols_.function)
      frameVariable();
    else if (word == ".reg" && symbols_.function)
      registers();
    else
      rejectPtx("unknown directive", word);
    lexer_.expect(";");
  }

  Type type() {
    Text word = lexer_.next();
    if (auto type = typeNamed(word.substr(1))) return *type;
    rejectPtx("unknown type", word);
  }

  Declaration declaration() {
    Declaration it;
    if (lexer_.take(".align")) it.alignment = lexer_.number();
    it.type = type();
    it.name = lexer_.next();
    it.size = it.type.bytes();
    if (!it.alignment) it.alignment = it.size;
    while (lexer_.take("[")) {
      it.size *= lexer_.peek() == "]" ? 0 : lexer_.number();
      lexer_.expect("]");
    }
    return it;
  }

  void registers() {
    uint32_t bits = type().bits;
    do {
      Text name = lexer_.next();
      Symbol symbol{.kind = Symbol::reg, .size = bits};
      if (lexer_.take("<"))
        symbol.count = lexer_.number(), lexer_.expect(">");
      else
        symbol.value = symbols_.newRow();
      symbols_.declare(name, symbol);
    } while (lexer_.take(","));
  }

  void sharedVariable(bool isDynamic) {
    Declaration it = declaration();
    module_.sharedVariables.push_back({it.size, it.alignment, isDynamic});
    Word address = module_.sharedVariables.size() << kSharedBits | it.alignment;
    symbols_.declare(it.name, {Symbol::variable, address, Space::shared, it.size});
  }

  Word initialValue() {
    if (lexer_.isAtNumber()) return lexer_.number();
    bool isWrapped = lexer_.take("generic") && lexer_.take("(");
    Symbol symbol = symbols_.use(lexer_.next());
    if (isWrapped) lexer_.expect(")");
    return symbol.value + (symbol.kind == Symbol::function ? kFunctionAddresses
                           : lexer_.take("+")              ? lexer_.number()
                                                           : 0);
  }

  void globalVariable(bool isConstant) {
    Declaration it = declaration();
    std::vector<uint8_t> bytes(it.size + 8);
    if (lexer_.take("=")) {
      bool isList = lexer_.take("{");
      size_t at = 0;
      do {
        if (at >= it.size) rejectPtx("too many values for", it.name);
        Word value = initialValue();
        memcpy(&bytes[at], &value, it.type.bytes());
        at += it.type.bytes();
      } while (isList && lexer_.take(","));
      if (isList) lexer_.expect("}");
    }
    Word address = module_.memory.map({bytes.data(), it.alignment, it.size, module_.device, isConstant});
    if (!address) rejectPtx("too many variables");
    bytes.resize(it.size);
    module_.globals.push_back({std::string(it.name), std::move(bytes), address});
    symbols_.declare(it.name, {Symbol::variable, address, isConstant ? Space::constant : Space::global, it.size});
  }

  Slot place(Space space, uint32_t& used) {
    Declaration it = declaration();
    uint32_t offset = (used + it.alignment - 1) & -it.alignment;
    if (space == Space::local) offset |= it.alignment;
    used = offset + it.size;
    symbols_.declare(it.name, {Symbol::variable, offset, space, it.size});
    return {offset, it.size};
  }

  void frameVariable() {
    place(Space::local, frameUsed_);
    symbols_.function->frameBytes = std::max(symbols_.function->frameBytes, frameUsed_);
  }

  std::vector<Slot> parameters(Space space, uint32_t& used) {
    std::vector<Slot> slots;
    if (!lexer_.take("(")) return slots;
    for (; !lexer_.take(")"); lexer_.take(",")) {
      lexer_.expect(".param");
      slots.push_back(place(space, used));
    }
    return slots;
  }

  uint32_t product() {
    uint32_t first = lexer_.number();
    return lexer_.take(",") ? first * product() : first;
  }

  void function(bool isKernel) {
    Function header;
    header.isKernel = isKernel;
    // The name comes after the results, and belongs to the scope around them.
    Lexer ahead = lexer_;
    if (ahead.peek() == "(")
      while (ahead.next() != ")") continue;
    Text name = ahead.peek();
    if (!symbols_.find(name)) {
      symbols_.declare(name, {Symbol::function, module_.functions.size()});
      module_.functions.emplace_back().name = name;
    }
    Symbol symbol = symbols_.use(name);
    if (symbol.kind != Symbol::function) rejectPtx("declared twice:", name);
    symbols_.open();
    header.results = parameters(Space::local, header.frameBytes);
    header.name = lexer_.next();
    header.parameters =
        isKernel ? parameters(Space::parameter, header.parameterBytes) : parameters(Space::local, header.frameBytes);
    for (;;) {
      if (lexer_.take(".maxntid"))
        header.maxThreads = product();
      else if (lexer_.take(".reqntid"))
        header.requiredThreads = product();
      else if (lexer_.take(".minnctapersm") || lexer_.take(".maxnreg"))
        lexer_.number();
      else if (!lexer_.take(".noreturn"))
        break;
    }
    if (!lexer_.take(";")) body(module_.functions[symbol.value] = header);
    symbols_.close();
  }

  void body(Function& function) {
    symbols_.function = &function;
    function.isDefined = true;
    function.entry = module_.code.size();
    frameUsed_ = function.frameBytes;
    lexer_.expect("{");
    block();
    int self = symbols_.use(function.name).value;
    module_.code.push_back({.flow = function.isKernel ? Flow::exit : Flow::ret, .count = self, .line = lexer_.line()});
    for (auto [at, label] : symbols_.jumps) {
      if (!labels_.count(label)) rejectPtx("unknown label", label);
      module_.code[module_.code[at].mode = labels_[label]].isTarget = true;
    }
    function.frameBytes = (function.frameBytes + 63) & -64;
    symbols_.jumps.clear();
    labels_.clear();
    symbols_.function = nullptr;
  }

  void block() {
    uint32_t outerUsed = frameUsed_;
    symbols_.open();
    for (Text word; (word = lexer_.next()) != "}";) {
      if (word == "{")
        block();
      else if (word[0] == '.')
        directive(word, false);
      else if (!lexer_.take(":"))
        Decoder(symbols_, lexer_, word).decode();
      else if (lexer_.take(".callprototype"))
        while (lexer_.next() != ";") continue;
      else
        labels_[word] = module_.code.size();
    }
    symbols_.close();
    frameUsed_ = outerUsed;
  }

  Module& module_;
  Lexer lexer_;
  Symbols symbols_;
  std::unordered_map<Text, size_t> labels_;
  uint32_t frameUsed_ = 0;
};

}  // namespace

void Module::parse() { Parser(*this).parse(); }

}  // namespace sim
