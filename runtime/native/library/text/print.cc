// Numbers as JavaScript prints them.

#include "library/text/wtf8.h"
#include "values/number_text.h"

using namespace fuseq;

// Adding 0 takes the sign from -0.
char* fq_printNumber(char* out, uint64_t bits) { return printDouble(std::bit_cast<double>(bits) + 0.0, out); }

char* fq_printInteger(char* out, uint64_t low, int64_t high) {
  if (high == static_cast<int64_t>(low) >> 63) return printSigned(low, out);
  return printDecimal(static_cast<__int128>(high) << 64 | low, 0, out);
}
