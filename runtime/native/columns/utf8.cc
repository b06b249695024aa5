#include "columns/utf8.h"

#include <algorithm>

#include "simd.h"

namespace fuseq {
namespace {

// Whether a byte is wrong after the three before it. It has no branch, so that its loop is vectorized.
inline uint8_t isWrong(uint8_t third, uint8_t second, uint8_t previous, uint8_t byte) {
  uint8_t mustContinue = (previous >= 0xc0) | (second >= 0xe0) | (third >= 0xf0);
  uint8_t neverUsed = ((byte & 0xfe) == 0xc0) | (byte > 0xf4);
  uint8_t overlong = ((previous == 0xe0) & (byte < 0xa0)) | ((previous == 0xf0) & (byte < 0x90));
  uint8_t noCodePoint = ((previous == 0xed) & (byte >= 0xa0)) | ((previous == 0xf4) & (byte >= 0x90));
  return (mustContinue ^ continuesCharacter(byte)) | neverUsed | overlong | noCodePoint;
}

FUSEQ_VECTORIZED uint8_t anyWrongInside(const uint8_t* bytes, size_t length) {
  uint8_t wrong = 0;
  for (size_t i = 3; i < length; i++) wrong |= isWrong(bytes[i - 3], bytes[i - 2], bytes[i - 1], bytes[i]);
  return wrong;
}

}  // namespace

FUSEQ_VECTORIZED bool isAscii(const uint8_t* bytes, size_t length) {
  uint8_t all = 0;
  for (size_t i = 0; i < length; i++) all |= bytes[i];
  return all < 0x80;
}

bool isUtf8(const uint8_t* bytes, size_t length) {
  // Outside the string there are zeros. An index before its start wraps around, so it is outside too.
  auto at = [&](size_t i) -> uint8_t { return i < length ? bytes[i] : 0; };
  auto isWrongAt = [&](size_t i) { return isWrong(at(i - 3), at(i - 2), at(i - 1), at(i)); };
  return !(anyWrongInside(bytes, length) | isWrongAt(0) | isWrongAt(1) | isWrongAt(2) | isWrongAt(length));
}

}  // namespace fuseq
