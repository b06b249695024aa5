// From positions in UTF-16 units to bytes.

#include "library/text/wtf8.h"

using namespace fuseq::wtf8;

namespace {

constexpr int kHalfOfPair = 2;

bool isWithinPair(const uint8_t* text, int64_t length, int64_t place) {
  return place >= kHalfOfPair && place + kHalfOfPair <= length && text[place - kHalfOfPair] >= 0xf0;
}

uint32_t codeFrom(const uint8_t* at) { return read(at); }

// A bit for each of 16 bytes that is the place of a unit. `carried` has those that a pair before them reaches.
unsigned placesIn(const uint8_t* at, unsigned& carried) {
  __m128i bytes = load16(at);
  unsigned pairs = _mm_movemask_epi8(_mm_subs_epu8(bytes, _mm_set1_epi8(0xf0 - 0x80)));
  unsigned places = _mm_movemask_epi8(_mm_cmpgt_epi8(bytes, _mm_set1_epi8(-65))) | pairs << kHalfOfPair | carried;
  carried = places >> 16;
  return places & 0xffff;
}

}  // namespace

int64_t fq_placeOfUnit(const uint8_t* text, int64_t length, int64_t unit) {
  unsigned carried = 0;
  for (int64_t offset = 0; offset < length; offset += 16) {
    unsigned places = placesIn(text + offset, carried);
    if (unit < std::popcount(places)) {
      while (unit-- > 0) places &= places - 1;
      offset += std::countr_zero(places);
      return offset < length ? offset : length;
    }
    unit -= std::popcount(places);
  }
  return length;
}

const uint8_t* fq_placeTable(Context* context, const uint8_t* text, int64_t length) {
  if (skipAscii(text, text + length) == text + length) return build(context, 0, [](uint8_t* out) { return out; });
  return build(context, sizeof(uint32_t) * (length + 1), [&](uint8_t* out) {
    auto add = [&](uint32_t place) { out = static_cast<uint8_t*>(mempcpy(out, &place, sizeof place)); };
    unsigned carried = 0;
    for (int64_t offset = 0; offset < length; offset += 16) {
      for (unsigned places = placesIn(text + offset, carried); places; places &= places - 1) {
        if (int64_t place = offset + std::countr_zero(places); place < length) add(place);
      }
    }
    add(length);
    return out;
  });
}

int64_t fq_codeAt(const uint8_t* text, int64_t length, int64_t place) {
  if (isWithinPair(text, length, place)) return lowOf(codeFrom(text + place - kHalfOfPair));
  uint32_t code = codeFrom(text + place);
  return code <= 0x10ffff ? code : 0;
}

const uint8_t* fq_cutPairs(Context* context, const uint8_t* text, int64_t length, int64_t start, int64_t end,
                           int64_t replaces) {
  return build(context, end - start + 6, [&](uint8_t* out) {
    if (start == end) return out;
    if (isWithinPair(text, length, start)) {
      out = write(replaces ? 0xfffd : lowOf(codeFrom(text + start - kHalfOfPair)), out);
      start += kHalfOfPair;
    }
    bool endsWithin = isWithinPair(text, length, end);
    if (endsWithin) end -= kHalfOfPair;
    if (start < end) out = copy(text + start, text + end, out);
    return endsWithin ? write(replaces ? 0xfffd : highOf(codeFrom(text + end)), out) : out;
  });
}

const uint8_t* fq_codeText(Context* context, int64_t code) {
  return build(context, 4, [&](uint8_t* out) { return write(code, out); });
}
