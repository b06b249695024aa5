#include "library/regex/widened.h"
#include "library/text/wtf8.h"

using namespace fuseq::wtf8;

uint8_t* fq_regexWiden(const uint8_t* text, int64_t length, int64_t isUnicode, uint8_t* target) {
  fuseq::regex::Widened room(target, WIDENED_SPARE_BYTES + 8 * length);
  int64_t count = 0;
  auto add = [&](uint32_t character, int64_t position) {
    room.characters[count] = character;
    room.positions[count++] = position;
  };
  for (const uint8_t *at = text, *end = text + length; at < end;) {
    int64_t position = at - text;
    uint32_t code = read(at);
    if (code <= 0xffff || isUnicode || at > end) {
      add(code, position);
    } else {
      add(highOf(code), position);
      add(lowOf(code), position + 2);
    }
  }
  room.positions[count] = length;
  memmove(room.positions + count + 1, room.characters, 4 * count);
  return target + WIDENED_SPARE_BYTES + 8 * count;
}

const uint8_t* fq_regexCut(Context* context, const uint8_t* text, int64_t length, int64_t start, int64_t end) {
  auto isWithinPair = [&](int64_t position) { return position >= 2 && position < length && continues(text[position]); };
  auto pairAround = [&](int64_t position) {
    const uint8_t* at = text + position - 2;
    return read(at);
  };
  constexpr int64_t kGrowth = 6;
  return build(context, end - start + kGrowth, [&](uint8_t* target) {
    if (start < end && isWithinPair(start)) {
      target = write(lowOf(pairAround(start)), target);
      start += 2;
    }
    if (start >= end) return target;
    if (!isWithinPair(end)) return copy(text + start, text + end, target);
    return write(highOf(pairAround(end)), copy(text + start, text + std::max(start, end - 2), target));
  });
}
