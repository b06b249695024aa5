#include "joins/filter_words.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

#include <cstdlib>
#include <cstring>
#include <string_view>

namespace fuseq {
namespace {

void testEach(const uint32_t* words, WordProbes probes, uint8_t* bits) {
  for (int64_t row = 0; row < probes.count; row += 8) {
    __builtin_prefetch(probes.upcoming + row * probes.width);
    uint32_t found = 0;
    for (int lane = 0; lane < 8; lane++)
      found |= ((~words[probes.indexes[row + lane]] & probes.masks[row + lane]) == 0) << lane;
    bits[row / 8] = found;
  }
}

#ifdef __x86_64__

// Sorted keys look at neighbouring words, which one load brings sooner than a gather.
[[gnu::target("avx2")]] void testEights(const uint32_t* words, WordProbes probes, uint8_t* bits) {
  for (int64_t row = 0; row < probes.count; row += 8) {
    __builtin_prefetch(probes.upcoming + row * probes.width);
    __m256i indexes = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(probes.indexes + row));
    __m256i masks = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(probes.masks + row));
    uint32_t first = probes.indexes[row];
    __m256i steps = _mm256_sub_epi32(indexes, _mm256_set1_epi32(first));
    __m256i found =
        _mm256_testz_si256(steps, _mm256_set1_epi32(~7))
            ? _mm256_permutevar8x32_epi32(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(words + first)), steps)
            : _mm256_i32gather_epi32(reinterpret_cast<const int*>(words), indexes, 4);
    bits[row / 8] = _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(found & masks, masks)));
  }
}

[[gnu::target("avx512f")]] void testSixteens(const uint32_t* words, WordProbes probes, uint8_t* bits) {
  constexpr __mmask16 kAll = 0xffff;
  for (int64_t row = 0; row < probes.count; row += 16) {
    __builtin_prefetch(probes.upcoming + row * probes.width);
    __builtin_prefetch(probes.upcoming + (row + 8) * probes.width);
    __m512i indexes = _mm512_loadu_si512(probes.indexes + row), masks = _mm512_loadu_si512(probes.masks + row);
    uint32_t first = probes.indexes[row];
    __m512i steps = _mm512_sub_epi32(indexes, _mm512_set1_epi32(first));
    __m512i found = _mm512_test_epi32_mask(steps, _mm512_set1_epi32(~15)) == 0
                        ? _mm512_maskz_permutexvar_epi32(kAll, steps, _mm512_loadu_si512(words + first))
                        : _mm512_mask_i32gather_epi32(_mm512_setzero_si512(), kAll, indexes, words, 4);
    uint16_t passing = _mm512_cmpeq_epi32_mask(found & masks, masks);
    memcpy(bits + row / 8, &passing, sizeof passing);
  }
}

// The variable that holds generated code to an instruction set does the same here.
const auto kTest = [] {
  __builtin_cpu_init();
  const char* variable = getenv("FUSEQ_INSTRUCTION_SET");
  std::string_view forced = variable ? variable : "";
  if (forced == "x86-64-v2" || !__builtin_cpu_supports("avx2")) return &testEach;
  return forced == "x86-64-v3" || !__builtin_cpu_supports("avx512f") ? &testEights : &testSixteens;
}();

#else

constexpr auto kTest = &testEach;

#endif

}  // namespace

void testFilterWords(const uint32_t* words, const WordProbes& probes, uint8_t* bits) { kTest(words, probes, bits); }

}  // namespace fuseq
