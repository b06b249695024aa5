// Unicode's full case mapping, with no locale.

#include "case_tables.h"
#include "library/text/wtf8.h"

using namespace fuseq::wtf8;

namespace {

constexpr uint32_t kCapitalSigma = 0x3a3, kFinalSigma = 0x3c2;

const CaseEntry& entryOf(uint32_t code) {
  if (code > 0x10ffff) code = 0;
  return CASE_ENTRIES[CASE_BLOCKS[CASE_INDEX[code >> CASE_BLOCK_BITS]][code & ((1 << CASE_BLOCK_BITS) - 1)]];
}

uint8_t* writeForm(uint32_t code, int64_t form, uint8_t* out) {
  const int32_t* codes = entryOf(code).forms[form];
  out = write(code + codes[0], out);
  for (int i = 1; i < 3 && codes[i]; i++) out = write(codes[i], out);
  return out;
}

bool isAfterCased(const uint8_t* start, const uint8_t* at) {
  while (at > start) {
    const uint8_t* character = at = before(start, at);
    if (const CaseEntry& entry = entryOf(read(character)); !entry.isIgnorable) return entry.isCased;
  }
  return false;
}

bool isBeforeCased(const uint8_t* at, const uint8_t* end) {
  while (at < end) {
    if (const CaseEntry& entry = entryOf(read(at)); !entry.isIgnorable) return entry.isCased;
  }
  return false;
}

__m128i isInAlphabet(__m128i bytes, char a) {
  return _mm_cmplt_epi8(_mm_add_epi8(bytes, _mm_set1_epi8(0x80 - a)), _mm_set1_epi8(-0x80 + 26));
}

void storeFlipped(uint8_t* out, __m128i bytes, __m128i which) {
  _mm_storeu_si128(reinterpret_cast<__m128i*>(out), _mm_xor_si128(bytes, _mm_and_si128(which, _mm_set1_epi8(0x20))));
}

// Maps the text up to its first byte that is not ASCII.
uint8_t* mapAscii(const uint8_t*& at, const uint8_t* end, int64_t form, bool isInWord, uint8_t* out) {
  __m128i earlier = _mm_set1_epi8(-isInWord);
  for (int64_t count = 16; count == 16 && at < end; at += count, out += count) {
    __m128i bytes = load16(at);
    __m128i changes = isInAlphabet(bytes, form == LOWER_CASE ? 'A' : 'a');
    if (form == CAPITALS) {
      __m128i letters = _mm_or_si128(changes, isInAlphabet(bytes, 'A'));
      changes = _mm_andnot_si128(_mm_or_si128(_mm_slli_si128(letters, 1), _mm_srli_si128(earlier, 15)), changes);
      earlier = letters;
    }
    storeFlipped(out, bytes, changes);
    count = std::countr_zero(static_cast<uint16_t>(_mm_movemask_epi8(bytes)));
    if (count > end - at) count = end - at;
  }
  return out;
}

uint8_t* mapAny(const uint8_t* text, const uint8_t* end, int64_t form, uint8_t* out) {
  bool isInWord = false;
  for (const uint8_t* at = text; at < end;) {
    if ((at[0] | at[1]) < 0x80) {
      out = mapAscii(at, end, form, isInWord, out);
      isInWord = entryOf(at[-1]).isInWord;
      continue;
    }
    const uint8_t* start = at;
    uint32_t code = read(at);
    if (form == CAPITALS) {
      out = isInWord ? write(code, out) : writeForm(code, UPPER_CASE, out);
      isInWord = entryOf(code).isInWord;
    } else if (code == kCapitalSigma && form == LOWER_CASE && isAfterCased(text, start) && !isBeforeCased(at, end)) {
      out = write(kFinalSigma, out);
    } else {
      out = writeForm(code, form, out);
    }
  }
  return out;
}

}  // namespace

const uint8_t* fq_changeCase(Context* context, const uint8_t* text, int64_t length, int64_t form) {
  const uint8_t *at = text, *end = text + length;
  const uint8_t* result = build(context, length, [&](uint8_t* out) { return mapAscii(at, end, form, false, out); });
  if (at < end) {
    context->arenaNext -= at - text;
    // Two bytes can become three characters of two each.
    result = build(context, 3 * length + 16, [&](uint8_t* out) { return mapAny(text, end, form, out); });
  }
  if (int64_t size = context->arenaNext - result; size > LONGEST_STRING) fq_checkUnitCount(fq_countUnits(result, size));
  return result;
}
