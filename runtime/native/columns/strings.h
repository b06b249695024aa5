#pragma once

#include "columns/column.h"

namespace fuseq {

// Rows of a string column that is not a dictionary: `wanted` counts from `start`, and lies within `count`.
struct StringRows {
  const Column& column;
  int64_t start;
  int64_t count;
  Selection wanted;
};

// Checks the wanted strings, and sets `out[row]` for each. Those that lack padding are copied to `spill`.
void decodeStrings(const StringRows& rows, Arena& spill, Text* out);

// Refuses a padded string that is not UTF-8.
void checkEncoding(int64_t row, Text text);

// Sets `out[row]` straight from the offsets, and says whether the layout allowed it.
bool decodeKeyWords(const StringRows& rows, uint64_t* out);

uint64_t longKeyWord(Text text);

// As `keyWord`, but the same in every process.
uint64_t stableWord(Text text);

inline uint64_t keyWord(Text text) {
  if (text.length > SHORT_STRING_BYTES) return longKeyWord(text);
  return (loadUnaligned<uint64_t>(text.bytes) & ~(~uint64_t{0} << 8 * text.length)) | text.length << 56;
}

}  // namespace fuseq
