#pragma once

#include "columns/column.h"

namespace fuseq {

// Fills `out` exactly, or fails as bad input. Each thread keeps its codecs' state.
void decompress(Codec codec, Bytes in, std::span<uint8_t> out);

}  // namespace fuseq
