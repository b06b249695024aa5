#pragma once

#include "writers/byte_buffer.h"

namespace fuseq::parquet_writer {

// The hybrid of run lengths and packed bits, for values of 1 to 16 bits. T is uint8_t or uint16_t.
template <typename T>
void encodeRuns(std::span<const T> values, int width, ByteBuffer& out);

// One run of it.
void encodeRepeat(uint16_t value, size_t count, int width, ByteBuffer& out);

}  // namespace fuseq::parquet_writer
