// Finding, replacing and repeating plain strings.

#include <algorithm>

#include "library/text/wtf8.h"

using namespace fuseq::wtf8;

namespace {

// No unit takes more than three bytes.
constexpr int64_t kMostBytes = 3 * LONGEST_STRING;

struct Search {
  const uint8_t* text;
  const uint8_t* end;
  const uint8_t* pattern;
  int64_t length;

  const uint8_t* first() const { return length == 0 ? text : find(text, end, pattern, length); }

  const uint8_t* after(const uint8_t* match) const {
    if (length > 0) return find(match + length, end, pattern, length);
    if (match == end) return nullptr;
    read(match);
    return std::min(match, end);
  }
};

struct Replacement {
  Search search;
  const uint8_t* firstMatch;
  const uint8_t* with;
  const uint8_t* withEnd;
  // Of the first $ in the replacement, or else its end.
  const uint8_t* dollar;
  bool all;

  // Gives `put` the start and end of each piece of the result.
  template <typename Put>
  void pieces(Put put) const {
    const uint8_t* done = search.text;
    for (const uint8_t* match = firstMatch; match; match = all ? search.after(match) : nullptr) {
      put(done, match);
      done = match + search.length;
      const uint8_t* literal = with;
      for (const uint8_t* at = dollar; withEnd - at >= 2; at++) {
        if (at[0] != '$' || (at[1] != '$' && at[1] != '&' && at[1] != '`' && at[1] != '\'')) continue;
        put(literal, at + (at[1] == '$'));
        if (at[1] != '$') {
          put(at[1] == '`'   ? search.text
              : at[1] == '&' ? match
                             : done,
              at[1] == '`'   ? match
              : at[1] == '&' ? done
                             : search.end);
        }
        literal = ++at + 1;
      }
      put(literal, withEnd);
    }
    put(done, search.end);
  }

  int64_t checkedSize() const {
    int64_t bytes = 0, units = 0;
    pieces([&](const uint8_t* start, const uint8_t* end) {
      if ((bytes += end - start) > kMostBytes) fq_checkUnitCount(bytes);
    });
    if (bytes <= LONGEST_STRING) return bytes;
    pieces([&](const uint8_t* start, const uint8_t* end) {
      fq_checkUnitCount(units += fq_countUnits(start, end - start));
    });
    return bytes;
  }

  // A bound that needs no search, unless that would be large.
  int64_t room() const {
    constexpr int64_t kSmall = 1 << 12;
    if (dollar < withEnd) return checkedSize();
    int64_t length = search.end - search.text;
    int64_t gain = std::max<int64_t>(withEnd - with - search.length, 0);
    int64_t bound = length + gain * (all ? length + 1 : 1);
    return bound <= kSmall || (gain == 0 && length <= LONGEST_STRING) ? bound : checkedSize();
  }
};

}  // namespace

int64_t fq_lastByteIndex(const uint8_t* text, int64_t length, const uint8_t* pattern, int64_t patternLength,
                         int64_t last) {
  int64_t starts = std::min(last, length - patternLength) + 1;
  if (patternLength == 0) return std::max<int64_t>(starts - 1, -1);
  while (starts > 0) {
    auto* found = static_cast<const uint8_t*>(memrchr(text, pattern[0], starts));
    if (!found) break;
    starts = found - text;
    if (patternLength == 1 || memcmp(found, pattern, patternLength) == 0) return starts;
  }
  return -1;
}

int64_t fq_countMatches(const uint8_t* text, int64_t length, const uint8_t* pattern, int64_t patternLength) {
  int64_t count = 0;
  if (patternLength == 1) {
    for (int64_t at = 0; at < length; at += 16) {
      unsigned found = _mm_movemask_epi8(_mm_cmpeq_epi8(load16(text + at), _mm_set1_epi8(pattern[0])));
      count += std::popcount(found & ~(~0u << std::min<int64_t>(length - at, 16)));
    }
    return count;
  }
  Search search{text, text + length, pattern, patternLength};
  for (const uint8_t* match = search.first(); match; match = search.after(match)) count++;
  return count;
}

const uint8_t* fq_replace(Context* context, const uint8_t* text, int64_t length, const uint8_t* pattern,
                          int64_t patternLength, const uint8_t* with, int64_t withLength, int64_t all) {
  if (all && patternLength == 1 && withLength == 1) {
    return build(context, length, [&](uint8_t* out) {
      __m128i sought = _mm_set1_epi8(*pattern), change = _mm_set1_epi8(*pattern ^ *with);
      for (int64_t at = 0; at < length; at += 16) {
        __m128i bytes = load16(text + at);
        bytes = _mm_xor_si128(bytes, _mm_and_si128(_mm_cmpeq_epi8(bytes, sought), change));
        _mm_storeu_si128(reinterpret_cast<__m128i*>(out + at), bytes);
      }
      return out + length;
    });
  }
  Search search{text, text + length, pattern, patternLength};
  const uint8_t* match = search.first();
  if (!match) return nullptr;
  const uint8_t* withEnd = with + withLength;
  Replacement replacement{search, match, with, withEnd, findByte(with, withEnd, uint8_t{'$'}), all != 0};
  return build(context, replacement.room(), [&](uint8_t* out) {
    replacement.pieces([&](const uint8_t* start, const uint8_t* end) { out = copy(start, end, out); });
    return out;
  });
}

const uint8_t* fq_repeat(Context* context, const uint8_t* text, int64_t length, int64_t count) {
  int64_t size = length * std::clamp<int64_t>(count, 0, int64_t{1} << 31);
  if (size > LONGEST_STRING) fq_checkUnitCount(size > kMostBytes ? size : fq_countUnits(text, length) * count);
  return build(context, size, [&](uint8_t* out) {
    if (length == 1) return static_cast<uint8_t*>(memset(out, *text, size)) + size;
    if (size > 0) copy(text, text + length, out);
    for (int64_t done = length; done < size; done *= 2) copy(out, out + std::min(done, size - done), out + done);
    return out + size;
  });
}
