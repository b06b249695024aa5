#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PREVIOUS(name, type) \
  type previous_##name(type x) { return (uint64_t)x - 1; }
PREVIOUS(i8, int8_t)
PREVIOUS(i16, int16_t)
PREVIOUS(i32, int32_t)
PREVIOUS(i64, int64_t)
PREVIOUS(u8, uint8_t)
PREVIOUS(u16, uint16_t)
PREVIOUS(u32, uint32_t)
PREVIOUS(u64, uint64_t)

bool negate(bool x) { return !x; }
float third(float x) { return x / 3; }

// More integers than there are registers for.
double mix(int8_t a, float b, uint16_t c, double d, int32_t e, int32_t f, int32_t g, int32_t h, int8_t i, bool j) {
  return a + 2.0 * b + 3 * c + 4 * d + 5 * e + 6 * f + 7 * g + 8 * h + 9 * i + 10 * j;
}

int32_t positive(int32_t x) {
  if (x <= 0) abort();
  return x;
}

// The runtime links zlib, which has these names too.
int32_t inflate(int32_t x) { return x + 1000; }
int32_t fq_nextBlock(int32_t x) { return x + 2000; }

static atomic_int live, made;

static void* take(size_t bytes) {
  live++;
  return malloc(bytes);
}

void give_back(void* pointer) {
  live--;
  free(pointer);
}

int32_t live_count(void) { return live; }
int32_t made_count(void) { return made; }

char* quoted(const char* text) {
  if (!text) return NULL;
  char* result = take(strlen(text) + 3);
  sprintf(result, "<%s>", text);
  return result;
}

char* reversed(const char* bytes, size_t length, size_t* resultLength) {
  if (!bytes) return NULL;
  char* result = take(length + 1);
  for (size_t i = 0; i < length; i++) result[i] = bytes[length - 1 - i];
  *resultLength = length;
  return result;
}

const char* endless(size_t* length) {
  *length = -1;
  return "";
}

typedef struct {
  atomic_int users;
  char prefix[16];
  char text[32];
} Labeller;

Labeller* labeller_new(const char* prefix, int sign) {
  if (sign == 0) return NULL;
  made++;
  Labeller* labeller = take(sizeof *labeller);
  labeller->users = 0;
  snprintf(labeller->prefix, sizeof labeller->prefix, "%s%d:", prefix, sign);
  return labeller;
}

const char* label(int32_t x, Labeller* labeller) {
  if (labeller->users++ > 0) abort();
  snprintf(labeller->text, sizeof labeller->text, "%s%d", labeller->prefix, x);
  labeller->users--;
  return labeller->text;
}
