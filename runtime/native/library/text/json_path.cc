// Finds a value in JSON text. Unlike the reader of files, it takes only what `JSON.parse` does, needs no zeros after
// the text, and does not throw, as any number of rows may be malformed.

#include <charconv>
#include <string_view>

#include "library/text/wtf8.h"

using namespace fuseq::wtf8;

namespace {

constexpr std::string_view kEscapes = "\"\\/bfnrt", kEscaped = "\"\\/\b\f\n\r\t";
constexpr int kUnitEscapeBytes = 6;

// That of a \uXXXX, or -1.
int32_t escapedUnit(const uint8_t* at, const uint8_t* end) {
  if (end - at < kUnitEscapeBytes || at[1] != 'u') return -1;
  auto* digits = reinterpret_cast<const char*>(at + 2);
  uint16_t unit = 0;
  return std::from_chars(digits, digits + 4, unit, 16).ptr == digits + 4 ? unit : -1;
}

// Each function takes the start of something and gives its end, or null if it is malformed.
struct JsonWalk {
  Context* context;
  const uint8_t* end;
  const uint8_t* pathEnd;
  const uint8_t* foundStart = nullptr;
  const uint8_t* foundEnd = nullptr;

  uint8_t peek(const uint8_t* at) const { return at < end ? *at : 0; }

  const uint8_t* space(const uint8_t* at) const {
    while (*at <= ' ' && at < end && (*at == ' ' || *at == '\n' || *at == '\t' || *at == '\r')) at++;
    return at;
  }

  const uint8_t* string(const uint8_t* at) const {
    for (at++;; at += 2) {
      at = findByte(at, end, [](__m128i bytes) {
        return _mm_cmpeq_epi8(bytes, _mm_set1_epi8('"')) | _mm_cmpeq_epi8(bytes, _mm_set1_epi8('\\')) |
               _mm_cmpeq_epi8(_mm_min_epu8(bytes, _mm_set1_epi8(0x1f)), bytes);
      });
      if (peek(at) == '"') return at + 1;
      if (peek(at) != '\\' || (kEscapes.find(peek(at + 1)) == kEscapes.npos && escapedUnit(at, end) < 0))
        return nullptr;
    }
  }

  const uint8_t* digits(const uint8_t* start) const {
    const uint8_t* at = start;
    while (peek(at) >= '0' && *at <= '9') at++;
    return at > start ? at : nullptr;
  }

  const uint8_t* number(const uint8_t* at) const {
    at += peek(at) == '-';
    at = peek(at) == '0' ? at + 1 : digits(at);
    if (at && peek(at) == '.') at = digits(at + 1);
    if (at && (peek(at) | 0x20) == 'e') at = digits(at + 1 + (peek(at + 1) == '+' || peek(at + 1) == '-'));
    return at;
  }

  const uint8_t* word(const uint8_t* at, std::string_view word) const {
    return end - at >= std::ssize(word) && memcmp(at, word.data(), word.size()) == 0 ? at + word.size() : nullptr;
  }

  bool isKey(const uint8_t* key, int64_t length, const uint8_t* wanted, int64_t wantedLength) const {
    // Escapes only make a key longer.
    if (length < wantedLength) return false;
    if (const uint8_t* plain = fq_unescapeJson(context, key, length)) {
      key = plain;
      length = context->arenaNext - plain;
    }
    return length == wantedLength && memcmp(key, wanted, length) == 0;
  }

  const uint8_t* container(const uint8_t* at, const uint8_t* path, int depth) {
    if (depth >= DEEPEST_JSON) return nullptr;
    bool isObject = *at == '{';
    uint8_t closing = isObject ? '}' : ']';
    int32_t step = 0;
    if (path) memcpy(&step, path, sizeof step);
    const uint8_t* key = path && path < pathEnd && isObject == (step < 0) ? path + sizeof step : nullptr;
    at = space(at + 1);
    if (peek(at) == closing) return at + 1;
    for (int64_t index = 0;; index++) {
      const uint8_t* rest = !isObject && index == step ? key : nullptr;
      if (isObject) {
        const uint8_t* keyEnd = peek(at) == '"' ? string(at) : nullptr;
        if (!keyEnd) return nullptr;
        if (key && isKey(at + 1, keyEnd - at - 2, key, ~step)) rest = key + ~step;
        if (peek(at = space(keyEnd)) != ':') return nullptr;
        at = space(at + 1);
      }
      if (!(at = value(at, rest, depth + 1))) return nullptr;
      if (peek(at = space(at)) != ',') return peek(at) == closing ? at + 1 : nullptr;
      at = space(at + 1);
    }
  }

  // `path` has the steps that are left, and is null off the path. Of two equal keys, the last counts.
  [[gnu::always_inline]] const uint8_t* value(const uint8_t* at, const uint8_t* path, int depth) {
    if (path) foundStart = nullptr;
    uint8_t first = peek(at);
    const uint8_t* after = first == '"'                   ? string(at)
                           : first == '{' || first == '[' ? container(at, path, depth)
                           : first == 't'                 ? word(at, "true")
                           : first == 'f'                 ? word(at, "false")
                           : first == 'n'                 ? word(at, "null")
                                                          : number(at);
    if (path == pathEnd && first != 'n') {
      foundStart = at;
      foundEnd = after;
    }
    return after;
  }
};

}  // namespace

int64_t fq_findJson(Context* context, const uint8_t* text, int64_t length, const uint8_t* path, int64_t pathLength) {
  JsonWalk walk{context, text + length, path + pathLength};
  const uint8_t* after = walk.value(walk.space(text), path, 0);
  if (!after || walk.space(after) != walk.end || !walk.foundStart) return 0;
  return (walk.foundStart - text) | (walk.foundEnd - text) << 32;
}

const uint8_t* fq_unescapeJson(Context* context, const uint8_t* at, int64_t length) {
  const uint8_t* end = at + length;
  const uint8_t* escape = findByte(at, end, uint8_t{'\\'});
  if (escape == end) return nullptr;
  const uint8_t* plain = build(context, length, [&](uint8_t* out) {
    for (; end - escape >= 2; escape = findByte(at, end, uint8_t{'\\'})) {
      out = copy(at, escape, out);
      int32_t unit = escapedUnit(escape, end);
      size_t known = kEscapes.find(escape[1]);
      out = write(unit >= 0 ? unit : known != kEscapes.npos ? kEscaped[known] : '?', out);
      at = escape + (unit >= 0 ? kUnitEscapeBytes : 2);
    }
    return copy(at, end, out);
  });
  const uint8_t* joined = fq_joinPairs(context, plain, context->arenaNext - plain);
  return joined ? joined : plain;
}
