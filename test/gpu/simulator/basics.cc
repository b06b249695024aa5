#include "simulator/basics.h"

#include <cstdarg>
#include <cstdio>

namespace sim {

static std::string formatList(const char* pattern, va_list values) {
  char text[2048];
  vsnprintf(text, sizeof text, pattern, values);
  va_end(values);
  return text;
}

std::string format(const char* pattern, ...) {
  va_list values;
  va_start(values, pattern);
  return formatList(pattern, values);
}

void fail(FaultKind kind, const char* pattern, ...) {
  va_list values;
  va_start(values, pattern);
  throw Fault{kind, formatList(pattern, values)};
}

void Random::scribble(void* data, size_t size) {
  Word pattern[127];
  for (size_t at = 0; at < 127 && at * 8 < size; at++) pattern[at] = next();
  for (size_t at = 0; at < size; at += sizeof pattern) {
    memcpy(static_cast<char*>(data) + at, pattern, size - at < sizeof pattern ? size - at : sizeof pattern);
  }
}

}  // namespace sim
