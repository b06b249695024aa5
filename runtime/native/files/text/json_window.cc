// Cuts JSON whose records are not lines: an array of objects, or objects that span lines.

#include <algorithm>

#include "files/text/characters.h"
#include "files/text/json.h"
#include "files/text/window.h"

namespace fuseq::text {
namespace {

// The end of the object that starts here, or null if it is not whole. Only strings and brackets are looked at.
char* endOfObject(char* at, const char* end) {
  for (int depth = 0; at < end; at++) {
    if (*at == '"') {
      for (at++; (at += plainStringBytes(at)) < end && *at != '"';) {
        at += *at == '\\' ? 2 : 1;
        // The parser refuses a string with a line end, and nesting past the limit, where they are.
        if (at <= end && endsLine(at[-1])) return at;
      }
    } else if (*at == '{' || *at == '[') {
      if (++depth > kDeepestJson + 1) return at + 1;
    } else if ((*at == '}' || *at == ']') && --depth == 0) {
      return at + 1;
    }
  }
  return nullptr;
}

std::optional<JsonPlace> placeAfter(JsonPlace place, char c) {
  using enum JsonPlace;
  if (c == '[' && (place == start || place == arrayEnd)) return arrayStart;
  if (c == ']' && (place == arrayStart || place == afterElement || place == afterComma)) return arrayEnd;
  if (c == ',' && place == afterElement) return afterComma;
  if (c == ',' && place == sequence) return sequence;
  if (c == '{' && (place == start || place == sequence)) return sequence;
  if (c == '{' && (place == arrayStart || place == afterComma)) return afterElement;
  return std::nullopt;
}

}  // namespace

// The brackets and commas between records are overwritten with spaces, so the decoder sees only objects.
void Window::cutJson(bool endsFile, size_t chunkBytes, JsonPlace& place) {
  endText(endsFile);
  const char* end = text_ + size_;
  char* at = text_;
  int64_t rows = 0;
  auto cut = [&] { cutAt(at, std::exchange(rows, 0), countLines({cutEnd_, at})); };
  while (at < end && !(*at == '\r' && at + 1 == end)) {
    if (isBlank(*at) || endsLine(*at)) {
      at++;
      continue;
    }
    std::optional<JsonPlace> next = placeAfter(place, *at);
    if (!next) {
      cut();
      std::string wanted = place == JsonPlace::afterElement ? "a comma or ]" : "an object for each row";
      return failAt(at, "expected " + wanted + ", but found " + quoted(restOfLine(at)));
    }
    if (*at == '{') {
      char* after = endOfObject(at, end);
      if (!after) break;
      at = after;
      rows++;
    } else {
      *at++ = ' ';
    }
    place = *next;
    if (static_cast<size_t>(at - cutEnd_) >= chunkBytes) cut();
  }
  cut();
  bool isInArray = place == JsonPlace::arrayStart || place == JsonPlace::afterElement || place == JsonPlace::afterComma;
  if (rest().size() > kLongestRecord) {
    failAt(at, "the object " + quoted(rest()) + " is longer than 64 MiB, which is the limit");
  } else if (endsFile && !rest().empty()) {
    failAt(at, "the object " + quoted(trim(rest())) + " is never closed");
  } else if (endsFile && isInArray) {
    failure = Failure{.kind = Failure::Kind::input, .cause = "it is truncated: its array of rows is never closed"};
  }
}

}  // namespace fuseq::text
