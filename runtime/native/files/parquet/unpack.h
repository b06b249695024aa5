#pragma once

#include <cstdint>

namespace fuseq::parquet {

// Values of `width` bits each, least significant first, from the one at index `first` on. The packed bytes must be
// padded as strings are.
void unpack(const uint8_t* packed, int width, int64_t first, int64_t count, uint32_t* out);
void unpack(const uint8_t* packed, int width, int64_t first, int64_t count, uint64_t* out);

}  // namespace fuseq::parquet
