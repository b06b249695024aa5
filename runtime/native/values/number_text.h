#pragma once

#include <cstdint>

namespace fuseq {

// Each of these prints at `out` and gives the end. It may touch this many bytes.
inline constexpr int kLongestNumberText = 64;

char* printUnsigned(uint64_t value, char* out);
char* printSigned(int64_t value, char* out);
// As JavaScript prints a number, except that -0 keeps its sign.
char* printDouble(double value, char* out);
// The same with only the digits that a single needs: 0.1 rather than 0.10000000149011612.
char* printFloat(float value, char* out);
char* printDecimal(__int128 value, int scale, char* out);

// As in `toISOString`, a year outside 0 to 9999 has a sign and at least six digits.
char* printDate(int64_t days, char* out);
// It has `scale` digits after the point.
char* printTimestamp(int64_t units, int scale, char* out);
// It has a fraction of 3, 6 or 9 digits if it needs one.
char* printTime(int64_t nanoseconds, char* out);

}  // namespace fuseq
