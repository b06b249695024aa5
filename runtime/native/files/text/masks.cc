#include "files/text/masks.h"

#ifdef __x86_64__
#include <immintrin.h>
#else
#include <arm_neon.h>
#endif

namespace fuseq::text {
namespace {

#ifdef __x86_64__
struct Baseline {
  static uint64_t find(const char* block, char wanted) {
    uint64_t found = 0;
    for (int i = 0; i < 64; i += 16) {
      __m128i bytes = _mm_loadu_si128(reinterpret_cast<const __m128i*>(block + i));
      found |= static_cast<uint64_t>(_mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_set1_epi8(wanted)))) << i;
    }
    return found;
  }
};

struct Avx2 {
  [[gnu::target("avx2")]] static uint64_t find(const char* block, char wanted) {
    uint64_t found = 0;
    for (int i = 0; i < 64; i += 32) {
      __m256i bytes = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(block + i));
      found |= uint64_t{static_cast<uint32_t>(_mm256_movemask_epi8(_mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(wanted))))}
               << i;
    }
    return found;
  }
};

struct Avx512 {
  [[gnu::target("avx512bw")]] static uint64_t find(const char* block, char wanted) {
    return _mm512_cmpeq_epi8_mask(_mm512_loadu_si512(block), _mm512_set1_epi8(wanted));
  }
};
#else
struct Baseline {
  // Each byte that matches keeps its bit, and three rounds of pairwise sums bring eight of them together.
  static uint64_t find(const char* block, char wanted) {
    const uint8x16_t weights = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    auto bits = [&](int i) {
      return vceqq_u8(vld1q_u8(reinterpret_cast<const uint8_t*>(block + i)), vdupq_n_u8(wanted)) & weights;
    };
    uint8x16_t fours = vpaddq_u8(vpaddq_u8(bits(0), bits(16)), vpaddq_u8(bits(32), bits(48)));
    return vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)), 0);
  }
};
#endif

template <typename Vectors>
void classify(const char* block, size_t count, Dialect dialect, ByteMasks* out) {
  for (size_t i = 0; i < count; i++, block += kBlockBytes) {
    out[i] = {.quotes = dialect.quote == kNoCharacter ? 0 : Vectors::find(block, dialect.quote),
              .delimiters = Vectors::find(block, dialect.delimiter),
              .returns = Vectors::find(block, '\r'),
              .feeds = Vectors::find(block, '\n'),
              .blanks = Vectors::find(block, ' ') | Vectors::find(block, '\t')};
  }
}

#ifdef __x86_64__
[[gnu::target("avx2"), gnu::flatten]] void withAvx2(const char* block, size_t count, Dialect dialect, ByteMasks* out) {
  classify<Avx2>(block, count, dialect, out);
}

[[gnu::target("avx512bw"), gnu::flatten]] void withAvx512(const char* block, size_t count, Dialect dialect,
                                                          ByteMasks* out) {
  classify<Avx512>(block, count, dialect, out);
}
#endif

}  // namespace

void classifyBytes(Chars text, const Dialect& dialect, ByteMasks* out) {
#ifdef __x86_64__
  static const auto widest = __builtin_cpu_supports("avx512bw") ? withAvx512
                             : __builtin_cpu_supports("avx2")   ? withAvx2
                                                                : classify<Baseline>;
#else
  constexpr auto widest = classify<Baseline>;
#endif
  size_t whole = text.size() / kBlockBytes;
  size_t rest = text.size() % kBlockBytes;
  widest(text.data(), whole, dialect, out);
  if (rest == 0) return;
  char last[kBlockBytes];
  memset(last, ' ', sizeof last);
  memcpy(last, text.data() + whole * kBlockBytes, rest);
  classify<Baseline>(last, 1, dialect, out + whole);
  out[whole].delimiters &= (uint64_t{1} << rest) - 1;
}

}  // namespace fuseq::text
