#pragma once

#define PCRE2_CODE_UNIT_WIDTH 0
#define PCRE2_STATIC
#include <pcre2.h>

namespace fuseq::regex {

// PCRE2 has the same functions for each width of a code unit.
#define FUSEQ_PCRE2(Name, bits)                                               \
  struct Name {                                                               \
    using Unit = PCRE2_UCHAR##bits;                                           \
    using Code = pcre2_code_##bits;                                           \
    using Callout = pcre2_callout_block_##bits;                               \
    using Data = pcre2_match_data_##bits;                                     \
    using Settings = pcre2_match_context_##bits;                              \
    using Stack = pcre2_jit_stack_##bits;                                     \
    static constexpr auto compile = pcre2_compile_##bits;                     \
    static constexpr auto compileJit = pcre2_jit_compile_##bits;              \
    static constexpr auto match = pcre2_match_##bits;                         \
    static constexpr auto matchJit = pcre2_jit_match_##bits;                  \
    static constexpr auto createData = pcre2_match_data_create_##bits;        \
    static constexpr auto freeData = pcre2_match_data_free_##bits;            \
    static constexpr auto offsetsOf = pcre2_get_ovector_pointer_##bits;       \
    static constexpr auto createSettings = pcre2_match_context_create_##bits; \
    static constexpr auto freeSettings = pcre2_match_context_free_##bits;     \
    static constexpr auto setCallout = pcre2_set_callout_##bits;              \
    static constexpr auto setMatchLimit = pcre2_set_match_limit_##bits;       \
    static constexpr auto setDepthLimit = pcre2_set_depth_limit_##bits;       \
    static constexpr auto setHeapLimit = pcre2_set_heap_limit_##bits;         \
    static constexpr auto createStack = pcre2_jit_stack_create_##bits;        \
    static constexpr auto assignStack = pcre2_jit_stack_assign_##bits;        \
    static constexpr auto freeStack = pcre2_jit_stack_free_##bits;            \
  }
FUSEQ_PCRE2(Narrow, 8);
FUSEQ_PCRE2(Wide, 32);
#undef FUSEQ_PCRE2

}  // namespace fuseq::regex
