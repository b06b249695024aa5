// Runs the Aho-Corasick automata of ir/lower/automaton.ts.

#include "library/text/wtf8.h"
#include "sse.h"

using namespace fuseq::wtf8;

namespace {

// A state is the index of its row of cells. These come first in a row, and then the next state for each class.
enum Cell { kDepth, kMatchLength, kShorterMatch };

constexpr int kLeadBytes = 3;

struct Automaton {
  // The cell of each byte.
  uint8_t classes[256];
  // For the low and high nibble of each leading byte: the buckets that have a pattern with it.
  uint8_t buckets[kLeadBytes][2][16];
  uint8_t skips;
  uint8_t cells[];

  uint32_t cell(uint32_t state, int index) const {
    uint32_t value;
    memcpy(&value, cells + sizeof value * (size_t{state} + index), sizeof value);
    return value;
  }

  // The first byte at which a pattern may start, or `end`.
  const uint8_t* skip(const uint8_t* at, const uint8_t* end) const {
    for (const __m128i nibble = _mm_set1_epi8(15); at < end; at += 16) {
      __m128i possible = _mm_set1_epi8(-1);
      for (int i = 0; i < kLeadBytes; i++) {
        __m128i bytes = load16(at + i);
        possible &= _mm_shuffle_epi8(load16(buckets[i][0]), bytes & nibble) &
                    _mm_shuffle_epi8(load16(buckets[i][1]), _mm_srli_epi16(bytes, 4) & nibble);
      }
      unsigned found = _mm_movemask_epi8(_mm_cmpeq_epi8(possible, _mm_setzero_si128())) ^ 0xffff;
      if (found) return at + std::countr_zero(found);
    }
    return end;
  }

  uint32_t next(uint32_t state, uint8_t byte) const { return cell(state, classes[byte]); }

  // Goes on until a pattern ends, and gives that state, or 0 at the end of the text.
  uint32_t advance(uint32_t state, const uint8_t*& at, const uint8_t* end) const {
    for (;;) {
      if (skips && state == 0) at = skip(at, end);
      if (at >= end) return 0;
      state = next(state, *at++);
      if (cell(state, kMatchLength)) return state;
    }
  }

  // Of the matches that start first the longest, and so on after its end.
  template <typename Found>
  void findApart(const uint8_t* at, const uint8_t* end, Found found) const {
    while (uint32_t state = advance(0, at, end)) {
      const uint8_t* start = at - cell(state, kMatchLength);
      for (const uint8_t* ahead = at; ahead < end;) {
        state = next(state, *ahead++);
        if (ahead - cell(state, kDepth) > start) break;
        if (ahead - cell(state, kMatchLength) > start) continue;
        start = ahead - cell(state, kMatchLength);
        at = ahead;
      }
      found(start, at);
    }
  }

  template <typename Found>
  void findOverlapping(const uint8_t* at, const uint8_t* end, Found found) const {
    for (uint32_t state = 0; (state = advance(state, at, end));) {
      for (uint32_t each = state; each; each = cell(each, kShorterMatch)) found(at - cell(each, kMatchLength), at);
    }
  }
};

}  // namespace

int64_t fq_hasAnyPattern(const uint8_t* text, int64_t length, const void* automaton) {
  const uint8_t* end = text + length;
  return static_cast<const Automaton*>(automaton)->advance(0, text, end) != 0;
}

const uint8_t* fq_findPatterns(Context* context, const uint8_t* text, int64_t length, const void* layout,
                               int64_t overlapping) {
  const auto& automaton = *static_cast<const Automaton*>(layout);
  // The first search has room for a few matches. It counts them all, in case a second is needed.
  for (int64_t room = 256, size = 0;; room = size, size = 0) {
    const uint8_t* spans = build(context, room, [&](uint8_t* out) {
      auto found = [&](const uint8_t* start, const uint8_t* end) {
        uint64_t span = (start - text) | (end - text) << 32;
        if (size < room) memcpy(out + size, &span, sizeof span);
        if ((size += sizeof span) > LONGEST_STRING) fq_checkUnitCount(size);
      };
      if (overlapping) {
        automaton.findOverlapping(text, text + length, found);
      } else {
        automaton.findApart(text, text + length, found);
      }
      return size <= room ? out + size : out;
    });
    if (size <= room) return spans;
  }
}
