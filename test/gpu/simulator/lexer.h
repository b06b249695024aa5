#pragma once
#include <optional>
#include <string_view>

#include "simulator/program.h"

namespace sim {

using Text = std::string_view;

/** A token is a word, which may hold dots, a quoted string or one mark. The last one is empty. */
class Lexer {
 public:
  explicit Lexer(const std::string& text) : at_(text.c_str()) { next(); }
  Text peek() const { return token_; }
  Text next();
  bool take(Text token);
  void expect(Text token);
  bool isAtNumber() const;
  /** The bits of an integer, or of a float in hexadecimal. */
  Word number();
  void skipLine();
  /** That of the token last taken. */
  int line() const { return takenLine_; }

 private:
  void skipSpace();

  const char* at_;
  Text token_;
  int line_ = 1, takenLine_ = 1;
};

[[noreturn]] void rejectPtx(const char* problem, Text subject = "");

/** The type that a name such as `u32` stands for. */
std::optional<Type> typeNamed(Text name);

}  // namespace sim
