// Snowball behind a cache. Text repeats its words, and a lookup costs far less than stemming.
#include <libstemmer.h>
#include <limits.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { SLOT_BITS = 16, LONGEST_CACHED = 15 };

// Each half is its bytes, then zeros, with the length in the last byte. A slot of zeros maps "" to "".
typedef struct {
  uint64_t word[2];
  char stem[LONGEST_CACHED];
  uint8_t stemLength;
} Slot;

typedef struct {
  struct sb_stemmer* snowball;
  Slot slots[1 << SLOT_BITS];
} Stemmer;

Stemmer* stemmer_new(const char* language) {
  Stemmer* stemmer = calloc(1, sizeof *stemmer);
  if (stemmer && (stemmer->snowball = sb_stemmer_new(language, "UTF_8"))) return stemmer;
  free(stemmer);
  return NULL;
}

void stemmer_delete(Stemmer* stemmer) {
  sb_stemmer_delete(stemmer->snowball);
  free(stemmer);
}

static const char* stem_slowly(Stemmer* stemmer, const char* word, size_t length, size_t* stemLength) {
  if (length > INT_MAX) return NULL;
  const sb_symbol* stem = sb_stemmer_stem(stemmer->snowball, (const sb_symbol*)word, (int)length);
  *stemLength = sb_stemmer_length(stemmer->snowball);
  return (const char*)stem;
}

// The result lasts until the next call.
const char* stemmer_stem(Stemmer* stemmer, const char* word, size_t length, size_t* stemLength) {
  if (length > LONGEST_CACHED) return stem_slowly(stemmer, word, length, stemLength);

  // fuseq lets a plugin read 32 bytes past the end of a string, so no loop is needed.
  unsigned __int128 bytes;
  memcpy(&bytes, word, sizeof bytes);
  bytes &= ((unsigned __int128)1 << 8 * length) - 1;
  uint64_t low = (uint64_t)bytes, high = (uint64_t)(bytes >> 64) | (uint64_t)length << 56;
  uint64_t hash = (low ^ low >> 29 ^ high * 0xc2b2ae3d27d4eb4f) * 0x9e3779b97f4a7c15;
  Slot* slot = &stemmer->slots[hash >> (64 - SLOT_BITS)];

  if (slot->word[0] != low || slot->word[1] != high) {
    const char* stem = stem_slowly(stemmer, word, length, stemLength);
    if (!stem || *stemLength > LONGEST_CACHED) return stem;
    *slot = (Slot){.word = {low, high}, .stemLength = *stemLength};
    memcpy(slot->stem, stem, *stemLength);
  }
  *stemLength = slot->stemLength;
  return slot->stem;
}
