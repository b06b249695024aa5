#pragma once

// The 16-byte vector operations that text code uses, under their SSE names. On arm64 each is written in NEON.
#ifdef __x86_64__
#include <smmintrin.h>
#else
#include <arm_neon.h>

#include <cstdint>

using __m128i = uint8x16_t;

inline __m128i _mm_loadu_si128(const void* from) { return vld1q_u8(static_cast<const uint8_t*>(from)); }
inline void _mm_storeu_si128(void* to, __m128i a) { vst1q_u8(static_cast<uint8_t*>(to), a); }
inline int64_t _mm_cvtsi128_si64(__m128i a) { return vgetq_lane_s64(vreinterpretq_s64_u8(a), 0); }

inline __m128i _mm_setzero_si128() { return vdupq_n_u8(0); }
inline __m128i _mm_set1_epi8(char value) { return vdupq_n_u8(value); }
inline __m128i _mm_set1_epi16(int16_t value) { return vreinterpretq_u8_s16(vdupq_n_s16(value)); }
inline __m128i _mm_set1_epi32(int32_t value) { return vreinterpretq_u8_s32(vdupq_n_s32(value)); }
inline __m128i _mm_setr_epi8(auto... values) { return __m128i{static_cast<uint8_t>(values)...}; }

inline __m128i _mm_and_si128(__m128i a, __m128i b) { return a & b; }
inline __m128i _mm_andnot_si128(__m128i a, __m128i b) { return ~a & b; }
inline __m128i _mm_or_si128(__m128i a, __m128i b) { return a | b; }
inline __m128i _mm_xor_si128(__m128i a, __m128i b) { return a ^ b; }
inline int _mm_testz_si128(__m128i a, __m128i b) { return vmaxvq_u32(vreinterpretq_u32_u8(a & b)) == 0; }

inline __m128i _mm_add_epi8(__m128i a, __m128i b) { return a + b; }
inline __m128i _mm_sub_epi8(__m128i a, __m128i b) { return a - b; }
inline __m128i _mm_adds_epu8(__m128i a, __m128i b) { return vqaddq_u8(a, b); }
inline __m128i _mm_subs_epu8(__m128i a, __m128i b) { return vqsubq_u8(a, b); }
inline __m128i _mm_min_epu8(__m128i a, __m128i b) { return vminq_u8(a, b); }

inline __m128i _mm_cmpeq_epi8(__m128i a, __m128i b) { return vceqq_u8(a, b); }
inline __m128i _mm_cmpgt_epi8(__m128i a, __m128i b) { return vcgtq_s8(vreinterpretq_s8_u8(a), vreinterpretq_s8_u8(b)); }
inline __m128i _mm_cmplt_epi8(__m128i a, __m128i b) { return _mm_cmpgt_epi8(b, a); }

// Bit `i` is the top bit of byte `i`.
inline int _mm_movemask_epi8(__m128i a) {
  const __m128i weights = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
  __m128i bits = vcltzq_s8(vreinterpretq_s8_u8(a)) & weights;
  return vaddvq_u16(vreinterpretq_u16_u8(vzip1q_u8(bits, vextq_u8(bits, bits, 8))));
}

// An index gives zero if its top bit is set, and else only its low four bits count.
inline __m128i _mm_shuffle_epi8(__m128i table, __m128i indexes) { return vqtbl1q_u8(table, indexes & 0x8f); }

inline __m128i _mm_srli_epi16(__m128i a, int bits) { return vreinterpretq_u8_u16(vreinterpretq_u16_u8(a) >> bits); }
// Macros, as the instruction needs a constant.
#define _mm_slli_si128(a, bytes) vextq_u8(vdupq_n_u8(0), a, 16 - (bytes))
#define _mm_srli_si128(a, bytes) vextq_u8(a, vdupq_n_u8(0), bytes)

// Unsigned bytes times signed ones, and then the saturated sum of each pair.
inline __m128i _mm_maddubs_epi16(__m128i a, __m128i b) {
  int8x16_t factors = vreinterpretq_s8_u8(b);
  int16x8_t low = vreinterpretq_s16_u16(vmovl_u8(vget_low_u8(a))) * vmovl_s8(vget_low_s8(factors));
  int16x8_t high = vreinterpretq_s16_u16(vmovl_high_u8(a)) * vmovl_high_s8(factors);
  return vreinterpretq_u8_s16(vqaddq_s16(vuzp1q_s16(low, high), vuzp2q_s16(low, high)));
}

inline __m128i _mm_madd_epi16(__m128i a, __m128i b) {
  int16x8_t x = vreinterpretq_s16_u8(a), y = vreinterpretq_s16_u8(b);
  return vreinterpretq_u8_s32(vpaddq_s32(vmull_s16(vget_low_s16(x), vget_low_s16(y)), vmull_high_s16(x, y)));
}

inline __m128i _mm_packus_epi32(__m128i a, __m128i b) {
  return vreinterpretq_u8_u16(vqmovun_high_s32(vqmovun_s32(vreinterpretq_s32_u8(a)), vreinterpretq_s32_u8(b)));
}
#endif
