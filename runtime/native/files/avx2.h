#pragma once

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace fuseq {

// For the few loops that the compiler cannot vectorize itself.
#ifdef __x86_64__
inline const bool kHasAvx2 = (__builtin_cpu_init(), __builtin_cpu_supports("avx2"));
#else
inline constexpr bool kHasAvx2 = false;
#endif

}  // namespace fuseq
