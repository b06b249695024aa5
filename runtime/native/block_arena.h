#pragma once

#include "abi.h"
#include "memory.h"

namespace fuseq {

// The chunks that generated code takes a block's values from. Only the context says how much of them is in use,
// so generated code takes and frees memory without a call. Each chunk is followed by a string's padding.
class BlockArena {
 public:
  explicit BlockArena(Budget& budget) : budget_(budget) {}

  uint8_t* allocate(Context& context, size_t bytes) {
    if (bytes >= static_cast<size_t>(context.arenaEnd - context.arenaNext)) grow(context, bytes);
    return std::exchange(context.arenaNext, context.arenaNext + bytes);
  }
  uint8_t* grow(Context& context, size_t bytes);

 private:
  Budget& budget_;
  std::vector<Buffer> chunks_;
};

}  // namespace fuseq
