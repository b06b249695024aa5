#pragma once

#include "writers/byte_buffer.h"

namespace fuseq {

// Prints padded text as a field of RFC 4180. Quotes also mark the empty string, and protect what readers tend to
// strip: spaces at the ends, and a byte order mark.
void printCsvField(Bytes text, char delimiter, bool escapeFormulas, ByteBuffer& out);

}  // namespace fuseq
