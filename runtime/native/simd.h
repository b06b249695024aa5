#pragma once

// Compiles a function for each vector width. The loader picks the widest that the CPU has.
#if defined(__x86_64__) && !defined(__SANITIZE_THREAD__)
#define FUSEQ_VECTORIZED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define FUSEQ_VECTORIZED
#endif
