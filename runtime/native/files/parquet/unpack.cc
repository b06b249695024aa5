#include "files/parquet/unpack.h"

#include <algorithm>
#include <array>

#include "columns/column.h"
#include "files/avx2.h"

namespace fuseq::parquet {
namespace {

// `Window` must hold a value at any of a byte's eight offsets.
template <typename Window, typename T>
void unpackEach(const uint8_t* packed, int width, int64_t first, int64_t count, T* out) {
  T mask = (Window{1} << width) - 1;
  for (uint64_t bit = first * width; count > 0; count--, bit += width)
    *out++ = static_cast<T>(loadUnaligned<Window>(packed + bit / 8) >> bit % 8) & mask;
}

#ifdef __x86_64__
// Up to here, four bytes hold a value wherever it starts.
constexpr int kWidestInLane = 25;

// How eight values get from two loads of 16 bytes into their lanes.
struct alignas(32) Recipe {
  uint8_t bytes[32];
  uint32_t shifts[8];
};

constexpr auto kRecipes = [] {
  std::array<Recipe, kWidestInLane + 1> recipes{};
  for (int width = 0; width <= kWidestInLane; width++) {
    for (int lane = 0; lane < 8; lane++) {
      int bit = lane * width - (lane < 4 ? 0 : width / 2 * 8);
      for (int byte = 0; byte < 4; byte++) recipes[width].bytes[4 * lane + byte] = bit / 8 + byte;
      recipes[width].shifts[lane] = bit % 8;
    }
  }
  return recipes;
}();

[[gnu::target("avx2")]] void unpackEights(const uint8_t* packed, int width, int64_t eights, uint32_t* out) {
  __m256i bytes = _mm256_load_si256(reinterpret_cast<const __m256i*>(kRecipes[width].bytes));
  __m256i shifts = _mm256_load_si256(reinterpret_cast<const __m256i*>(kRecipes[width].shifts));
  __m256i mask = _mm256_set1_epi32((1 << width) - 1);
#pragma GCC unroll 4
  for (; eights > 0; eights--, packed += width, out += 8) {
    __m256i both = _mm256_loadu2_m128i(reinterpret_cast<const __m128i_u*>(packed + width / 2),
                                       reinterpret_cast<const __m128i_u*>(packed));
    __m256i values = _mm256_and_si256(_mm256_srlv_epi32(_mm256_shuffle_epi8(both, bytes), shifts), mask);
    _mm256_storeu_si256(reinterpret_cast<__m256i_u*>(out), values);
  }
}
#endif

}  // namespace

void unpack(const uint8_t* packed, int width, int64_t first, int64_t count, uint32_t* out) {
  int64_t done = 0;
#ifdef __x86_64__
  if (kHasAvx2 && width <= kWidestInLane && count >= 8) {
    int64_t head = -first & 7, eights = (count - head) / 8;
    unpackEach<uint64_t>(packed, width, first, head, out);
    unpackEights(packed + (first + head) / 8 * width, width, eights, out + head);
    done = head + 8 * eights;
  }
#endif
  unpackEach<uint64_t>(packed, width, first + done, count - done, out + done);
}

void unpack(const uint8_t* packed, int width, int64_t first, int64_t count, uint64_t* out) {
  if (width <= 56) return unpackEach<uint64_t>(packed, width, first, count, out);
  unpackEach<__uint128_t>(packed, width, first, count, out);
}

}  // namespace fuseq::parquet
