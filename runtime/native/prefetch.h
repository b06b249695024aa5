#pragma once

namespace fuseq {

// GCC takes a function that only prefetches for one with no effect, and drops its calls. The empty statement is one.
[[gnu::always_inline]] inline void prefetchLine(const void* address) {
  __builtin_prefetch(address);
  asm volatile("");
}

}  // namespace fuseq
