#pragma once

#include <cstdint>

namespace fuseq {

// This many words can be read from any that an index names.
inline constexpr int64_t kFilterWordsPadding = 16;

// What some rows look for in a filter. Both arrays are filled up to a multiple of MAX_LANES.
struct WordProbes {
  const uint32_t* indexes;
  const uint32_t* masks;
  int64_t count;
  // The keys that come later, which are fetched meanwhile, and the bytes of each.
  const uint8_t* upcoming;
  int64_t width;
};

// Sets a bit for each row whose word has all the bits of its mask.
void testFilterWords(const uint32_t* words, const WordProbes& probes, uint8_t* bits);

}  // namespace fuseq
