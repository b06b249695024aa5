#pragma once

#include <cstddef>
#include <cstdint>

namespace fuseq {

bool isAscii(const uint8_t* bytes, size_t length);
bool isUtf8(const uint8_t* bytes, size_t length);

inline bool continuesCharacter(uint8_t byte) { return (byte & 0xc0) == 0x80; }

}  // namespace fuseq
