#pragma once

#include "files/text/spec.h"

namespace fuseq::text {

inline constexpr uint32_t kReplacementCharacter = 0xfffd;

inline bool isHighSurrogate(uint32_t unit) { return (unit & 0xfc00) == 0xd800; }
inline bool isLowSurrogate(uint32_t unit) { return (unit & 0xfc00) == 0xdc00; }
inline uint32_t joinSurrogates(uint32_t high, uint32_t low) { return 0x10000 + ((high & 0x3ff) << 10 | (low & 0x3ff)); }

// Gives the end of what it wrote. A surrogate becomes U+FFFD.
uint8_t* writeUtf8(uint32_t code, uint8_t* out);

// Takes whole characters off `units`, and gives the end of their UTF-8.
uint8_t* fromUtf16(Bytes& units, bool isBigEndian, uint8_t* out);

// The same text in UTF-8, in place or else in `arena`.
Chars toUtf8(Chars text, const Spelling& spelling, Arena& arena);

// Without the white space around it, no-break spaces too.
Chars trim(Chars text);

// `word` is in lower case.
bool equalsWord(Chars text, Chars word);

// Quotes text for a message: short, and with nothing that a terminal would act on.
std::string quoted(Chars text);

// Thrown by what parses one value. The reason completes a sentence that starts with the text.
struct BadValue {
  std::string reason;
  // The part of a nested value that is at fault, quoted.
  std::string part{};
};

[[noreturn]] inline void badValue(std::string reason) { throw BadValue{std::move(reason)}; }

}  // namespace fuseq::text
