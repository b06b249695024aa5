#pragma once

#include "files/text/spec.h"

namespace fuseq::text {

inline constexpr size_t kBlockBytes = 64;

// A bit for each byte of a block.
struct ByteMasks {
  uint64_t quotes, delimiters, returns, feeds, blanks;
};

// Fills a ByteMasks for each block, with the widest vectors that the CPU has. The last block may be short, and then
// counts as filled with blanks. No byte outside `text` is read.
void classifyBytes(Chars text, const Dialect& dialect, ByteMasks* out);

}  // namespace fuseq::text
