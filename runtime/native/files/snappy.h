#pragma once

#include "columns/column.h"

namespace fuseq {

// Decodes raw Snappy, and says whether it was sound and filled `out` exactly. It needs no padding.
bool decodeSnappy(Bytes in, std::span<uint8_t> out);

}  // namespace fuseq
