// Prints a checksum of what each operation of sse.h gives for the same bytes, among which are many extremes.
#include <cstdint>
#include <cstdio>

#include "sse.h"

namespace {

uint64_t state = 1;

__m128i randomBytes() {
  constexpr uint8_t kEdges[] = {0, 1, 0x7f, 0x80, 0xff};
  uint8_t bytes[16];
  for (uint8_t& byte : bytes) {
    state = state * 6364136223846793005 + 1442695040888963407;
    byte = state >> 63 ? kEdges[(state >> 32) % 5] : state >> 40;
  }
  return _mm_loadu_si128(reinterpret_cast<const __m128i*>(bytes));
}

uint64_t wordOf(int64_t value) { return value; }

uint64_t wordOf(__m128i value) {
  uint64_t halves[2];
  _mm_storeu_si128(reinterpret_cast<__m128i*>(halves), value);
  return halves[0] * 31 + halves[1];
}

void probe(const char* name, auto operation) {
  uint64_t sum = 0;
  for (int i = 0; i < 20'000; i++) {
    __m128i a = randomBytes();
    sum = sum * 0x9e3779b97f4a7c15 + (sum >> 32) + wordOf(operation(a, randomBytes()));
  }
  printf("%s %lx\n", name, sum);
}

}  // namespace

#define PROBE(call) probe(#call, [](__m128i a, __m128i b) { return call; })

int main() {
  PROBE(_mm_cvtsi128_si64(a));
  PROBE(_mm_set1_epi8(_mm_cvtsi128_si64(a)));
  PROBE(_mm_set1_epi16(_mm_cvtsi128_si64(a)));
  PROBE(_mm_set1_epi32(_mm_cvtsi128_si64(a)));
  PROBE(_mm_setr_epi8(0, -1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, -128));
  PROBE(_mm_and_si128(a, b));
  PROBE(_mm_andnot_si128(a, b));
  PROBE(_mm_or_si128(a, b));
  PROBE(_mm_xor_si128(a, b));
  PROBE(_mm_testz_si128(a, _mm_cmpeq_epi8(a, b)));
  PROBE(_mm_add_epi8(a, b));
  PROBE(_mm_sub_epi8(a, b));
  PROBE(_mm_adds_epu8(a, b));
  PROBE(_mm_subs_epu8(a, b));
  PROBE(_mm_min_epu8(a, b));
  PROBE(_mm_cmpgt_epi8(a, b));
  PROBE(_mm_cmplt_epi8(a, _mm_setzero_si128()));
  PROBE(_mm_movemask_epi8(a));
  PROBE(_mm_shuffle_epi8(a, b));
  PROBE(_mm_srli_epi16(a, 4));
  PROBE(_mm_slli_si128(a, 1));
  PROBE(_mm_srli_si128(a, 15));
  PROBE(_mm_maddubs_epi16(a, b));
  PROBE(_mm_madd_epi16(a, b));
  PROBE(_mm_packus_epi32(a, b));
}
