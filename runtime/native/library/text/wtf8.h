#pragma once

#include <bit>
#include <cstdint>
#include <cstring>

#include "abi_text.h"
#include "sse.h"

// Strings in lambdas are WTF-8: half of a surrogate pair has the three bytes that its number would have in UTF-8.
// The value of a null is arbitrary, so nothing here trusts its bytes. All strings have padding.
namespace fuseq::wtf8 {

inline bool isHigh(uint32_t code) { return code >> 10 == 0xd800 >> 10; }
inline bool isLow(uint32_t code) { return code >> 10 == 0xdc00 >> 10; }
inline uint32_t highOf(uint32_t code) { return 0xd800 | ((code - 0x10000) >> 10 & 0x3ff); }
inline uint32_t lowOf(uint32_t code) { return 0xdc00 | (code & 0x3ff); }
inline uint32_t pairOf(uint32_t high, uint32_t low) { return 0x10000 + ((high & 0x3ff) << 10 | (low & 0x3ff)); }

inline bool continues(uint8_t byte) { return (byte & 0xc0) == 0x80; }

// Moves past one character. In bytes that are no text, that may be up to three bytes past their end.
inline uint32_t read(const uint8_t*& at) {
  uint32_t lead = *at++;
  if (lead < 0xc0) return lead;
  int more = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
  uint32_t code = lead & 0x3f >> more;
  while (more-- > 0) code = code << 6 | (*at++ & 0x3f);
  return code;
}

// The start of the character that ends at `at`, which is past `start`.
inline const uint8_t* before(const uint8_t* start, const uint8_t* at) {
  for (int steps = 0; --at > start && continues(*at) && steps < 3;) steps++;
  return at;
}

inline uint8_t* write(uint32_t code, uint8_t* out) {
  int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  *out++ = more == 0 ? code : 0xff80 >> more | code >> 6 * more;
  while (more-- > 0) *out++ = 0x80 | (code >> 6 * more & 0x3f);
  return out;
}

inline __m128i load16(const uint8_t* at) { return _mm_loadu_si128(reinterpret_cast<const __m128i*>(at)); }

// The first byte whose lane `test` gives the top bit, or `end`.
template <typename Test>
inline const uint8_t* findByte(const uint8_t* at, const uint8_t* end, Test test) {
  for (; at < end; at += 16) {
    if (unsigned found = _mm_movemask_epi8(test(load16(at)))) {
      at += std::countr_zero(found);
      break;
    }
  }
  return at < end ? at : end;
}

inline const uint8_t* findByte(const uint8_t* at, const uint8_t* end, uint8_t byte) {
  return findByte(at, end, [byte](__m128i bytes) { return _mm_cmpeq_epi8(bytes, _mm_set1_epi8(byte)); });
}

inline const uint8_t* skipAscii(const uint8_t* at, const uint8_t* end) {
  return findByte(at, end, [](__m128i bytes) { return bytes; });
}

// Where a pattern that is not empty first starts, or null. It is compared only where its first and last bytes match.
inline const uint8_t* find(const uint8_t* at, const uint8_t* end, const uint8_t* pattern, int64_t length) {
  __m128i first = _mm_set1_epi8(pattern[0]), last = _mm_set1_epi8(pattern[length - 1]);
  for (; end - at >= length; at += 16) {
    __m128i both = _mm_and_si128(_mm_cmpeq_epi8(load16(at), first), _mm_cmpeq_epi8(load16(at + length - 1), last));
    for (unsigned bits = _mm_movemask_epi8(both); bits; bits &= bits - 1) {
      const uint8_t* start = at + std::countr_zero(bits);
      if (end - start < length) return nullptr;
      if (length <= 2 || memcmp(start, pattern, length) == 0) return start;
    }
  }
  return nullptr;
}

// Gives the end of the copy. It may write to padding past that end.
inline uint8_t* copy(const uint8_t* start, const uint8_t* end, uint8_t* out) {
  if (end - start <= STRING_PADDING) {
    memmove(out, start, STRING_PADDING);
  } else {
    memcpy(out, start, end - start);
  }
  return out + (end - start);
}

// Builds one string of at most `room` bytes in the block arena. `fill` is given its start, and gives its end.
template <typename Fill>
inline const uint8_t* build(Context* context, int64_t room, Fill fill) {
  uint8_t* start = room < context->arenaEnd - context->arenaNext ? context->arenaNext : fq_growArena(context, room);
  context->arenaNext = fill(start);
  return start;
}

}  // namespace fuseq::wtf8
