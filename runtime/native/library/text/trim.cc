// What is taken from the ends of a string.

#include "library/text/wtf8.h"

using namespace fuseq::wtf8;

namespace {

// JavaScript's white space and line terminators.
bool isSpace(uint32_t code) {
  if (code < 0x80) return code == ' ' || (code >= '\t' && code <= '\r');
  return code == 0xa0 || code == 0x1680 || (code >= 0x2000 && code <= 0x200a) || code == 0x2028 || code == 0x2029 ||
         code == 0x202f || code == 0x205f || code == 0x3000 || code == 0xfeff;
}

struct CharacterSet {
  const uint8_t* start;
  const uint8_t* end;

  bool operator()(uint32_t code) const {
    if (code < 0x80) return findByte(start, end, static_cast<uint8_t>(code)) < end;
    uint8_t bytes[4];
    return find(start, end, bytes, write(code, bytes) - bytes);
  }
};

template <typename Test>
int64_t firstKept(const uint8_t* text, int64_t length, Test isDropped) {
  for (const uint8_t* at = text; at < text + length;) {
    int64_t offset = at - text;
    if (!isDropped(read(at))) return offset;
  }
  return length;
}

template <typename Test>
int64_t endOfKept(const uint8_t* text, int64_t length, Test isDropped) {
  while (length > 0) {
    const uint8_t* last = before(text, text + length);
    int64_t offset = last - text;
    if (!isDropped(read(last))) break;
    length = offset;
  }
  return length;
}

}  // namespace

int64_t fq_trimStart(const uint8_t* text, int64_t length) { return firstKept(text, length, isSpace); }

int64_t fq_trimEnd(const uint8_t* text, int64_t length) { return endOfKept(text, length, isSpace); }

int64_t fq_stripStart(const uint8_t* text, int64_t length, const uint8_t* set, int64_t setLength) {
  return firstKept(text, length, CharacterSet{set, set + setLength});
}

int64_t fq_stripEnd(const uint8_t* text, int64_t length, const uint8_t* set, int64_t setLength) {
  return endOfKept(text, length, CharacterSet{set, set + setLength});
}
