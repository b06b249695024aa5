#include "simulator/lexer.h"

#include <cctype>

namespace sim {

void rejectPtx(const char* problem, Text subject) {
  fail(FaultKind::invalidPtx, "%s%s%.*s", problem, subject.empty() ? "" : " ", int(subject.size()), subject.data());
}

std::optional<Type> typeNamed(Text name) {
  if (name == "pred") return Type::of('p', 1);
  if (name.size() < 2 || !strchr("busf", name[0])) return {};
  Text width = name.substr(1);
  int bits = width == "8" ? 8 : width == "16" ? 16 : width == "32" ? 32 : width == "64" ? 64 : 0;
  if (bits < (name[0] == 'f' ? 32 : 8)) return {};
  return Type::of(name[0], bits);
}

static bool isWordCharacter(char c) { return isalnum(c) || c == '_' || c == '$' || c == '%' || c == '.'; }

void Lexer::skipSpace() {
  for (;;) {
    if (isspace(*at_)) {
      line_ += *at_++ == '\n';
    } else if (at_[0] == '/' && at_[1] == '/') {
      at_ += strcspn(at_, "\n");
    } else if (at_[0] == '/' && at_[1] == '*') {
      const char* end = strstr(at_ + 2, "*/");
      if (!end) rejectPtx("a comment does not end");
      while (at_ < end + 2) line_ += *at_++ == '\n';
    } else {
      return;
    }
  }
}

Text Lexer::next() {
  Text taken = token_;
  if (taken.empty() && taken.data()) rejectPtx("the text ends early");
  takenLine_ = line_;
  skipSpace();
  const char* start = at_;
  if (*at_ == '"') {
    at_ += 1 + strcspn(at_ + 1, "\"");
    if (*at_) at_++;
  } else if (isWordCharacter(*at_)) {
    while (isWordCharacter(*at_)) at_++;
  } else if (*at_) {
    at_++;
  }
  token_ = Text(start, at_ - start);
  return taken;
}

bool Lexer::take(Text token) {
  if (token_ != token) return false;
  next();
  return true;
}

void Lexer::expect(Text token) {
  if (next() != token) rejectPtx("expected", token);
}

bool Lexer::isAtNumber() const { return token_ == "-" || (!token_.empty() && isdigit(token_[0])); }

Word Lexer::number() {
  if (take("-")) return -number();
  Text token = next();
  bool isFloat = token.size() > 2 && token[0] == '0' && strchr("fFdD", token[1]);
  char* end;
  Word value = isFloat ? strtoull(token.data() + 2, &end, 16) : strtoull(token.data(), &end, 0);
  if (end + (*end == 'U') != token.data() + token.size()) rejectPtx("not a number:", token);
  return value;
}

void Lexer::skipLine() {
  while (line_ == takenLine_) next();
}

}  // namespace sim
