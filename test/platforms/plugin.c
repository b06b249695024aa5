#include <stddef.h>
#include <stdint.h>

// Negative for bytes past ASCII, where `char` is signed.
int32_t byte_sum(const char* text, size_t length) {
  int32_t sum = 0;
  for (size_t i = 0; i < length; i++) sum += text[i];
  return sum;
}

double residue(double x, double square) { return x * x - square; }

// The last two arguments are on the stack.
double weigh(int8_t a, float b, int c, int d, int e, int f, int g, int h, int i, int8_t j, uint16_t k) {
  return a + 2.0 * b + 3.0 * c + 5 * d + 7 * e + 11 * f + 13 * g + 17 * h + 19 * i + 23 * j + 29 * k;
}
