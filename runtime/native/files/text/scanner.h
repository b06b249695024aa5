#pragma once

#include "files/text/characters.h"

namespace fuseq::text {

// Takes the parts of a date, a time or a duration off the start of its text.
struct Scanner {
  struct Number {
    int64_t value;
    int digits;
  };

  Chars rest;
  // The reason to give for text that has no known form.
  const char* misfit;

  [[noreturn]] void fail() const { badValue(misfit); }
  void expect(bool isRight) const {
    if (!isRight) fail();
  }
  char peek(size_t ahead = 0) const { return ahead < rest.size() ? rest[ahead] : 0; }
  bool take(char wanted) {
    bool isThere = !rest.empty() && rest[0] == wanted;
    rest.remove_prefix(isThere);
    return isThere;
  }
  // Gives 0 if there is none.
  int sign() { return take('-') ? -1 : take('+'); }
  void skipSpaces() {
    while (take(' ') || takeWord("\u202f") || takeWord("\u00a0")) continue;
  }
  // `word` is in lower case.
  bool takeWord(Chars word) {
    bool isThere = rest.size() >= word.size() && (rest[0] | 0x20) == (word[0] | 0x20) &&
                   equalsWord(rest.substr(0, word.size()), word);
    if (isThere) rest.remove_prefix(word.size());
    return isThere;
  }
  Number number(int fewestDigits, int mostDigits) {
    Number number = {0, 0};
    for (; number.digits < mostDigits && isDigit(peek()); number.digits++, rest.remove_prefix(1))
      number.value = 10 * number.value + (rest[0] - '0');
    expect(number.digits >= fewestDigits);
    return number;
  }
};

}  // namespace fuseq::text
