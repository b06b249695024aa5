// UTF-16 units, and the halves of surrogate pairs.

#include "failure.h"
#include "library/text/wtf8.h"

using namespace fuseq;
using namespace fuseq::wtf8;

namespace {

constexpr int kHalfBytes = 3;

const uint8_t* findHalf(const uint8_t* at, const uint8_t* end) {
  for (; end - (at = findByte(at, end, uint8_t{0xed})) >= kHalfBytes; at++) {
    if (at[1] >= 0xa0) return at;
  }
  return end;
}

const uint8_t* findPair(const uint8_t* at, const uint8_t* end) {
  at = findByte(at, end, [](__m128i bytes) { return _mm_subs_epu8(bytes, _mm_set1_epi8(0xf0 - 0x80)); });
  return end - at >= 4 ? at : end;
}

const uint8_t* findSplitPair(const uint8_t* at, const uint8_t* end) {
  for (; end - (at = findHalf(at, end)) >= 2 * kHalfBytes; at += kHalfBytes) {
    if (at[1] < 0xb0 && at[3] == 0xed && at[4] >= 0xb0) return at;
  }
  return end;
}

// Copies the text, with `rewrite` in charge wherever `find` stops.
template <typename Find, typename Rewrite>
const uint8_t* rewritten(Context* context, const uint8_t* at, int64_t length, int64_t room, Find find,
                         Rewrite rewrite) {
  const uint8_t* end = at + length;
  const uint8_t* found = find(at, end);
  if (found == end) return nullptr;
  return build(context, room, [&](uint8_t* out) {
    for (; found < end; found = find(at, end)) {
      out = copy(at, found, out);
      out = rewrite(at = found, out);
    }
    return copy(at, end, out);
  });
}

}  // namespace

int64_t fq_countUnits(const uint8_t* text, int64_t length) {
  int64_t units = 0;
  for (int64_t i = 0; i < length; i++) units += !continues(text[i]) + (text[i] >= 0xf0);
  return units;
}

void fq_checkUnitCount(int64_t units) {
  if (units > LONGEST_STRING) throw Failure{.kind = Failure::Kind::lambda, .site = TOO_LONG_SITE};
}

int64_t fq_findHalf(const uint8_t* text, int64_t length) { return findHalf(text, text + length) - text; }

void fq_replaceHalves(uint8_t* text, int64_t length) {
  for (int64_t at = 0; (at += fq_findHalf(text + at, length - at)) < length; at += kHalfBytes) write(0xfffd, text + at);
}

const uint8_t* fq_splitPairs(Context* context, const uint8_t* text, int64_t length) {
  return rewritten(context, text, length, length + length / 2, findPair, [](const uint8_t*& at, uint8_t* out) {
    uint32_t code = read(at);
    return write(lowOf(code), write(highOf(code), out));
  });
}

const uint8_t* fq_joinPairs(Context* context, const uint8_t* text, int64_t length) {
  return rewritten(context, text, length, length, findSplitPair, [](const uint8_t*& at, uint8_t* out) {
    uint32_t high = read(at);
    return write(pairOf(high, read(at)), out);
  });
}
