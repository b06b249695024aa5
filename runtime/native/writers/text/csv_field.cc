#include "writers/text/csv_field.h"

#include <algorithm>

#include "writers/text/scan.h"

namespace fuseq {
namespace {

// What `\s` matches in JavaScript.
constexpr std::string_view kSpaces[] = {" ",      "\t",     "\n",     "\v",     "\f",     "\r",     "\u00a0",
                                        "\u1680", "\u2000", "\u2001", "\u2002", "\u2003", "\u2004", "\u2005",
                                        "\u2006", "\u2007", "\u2008", "\u2009", "\u200a", "\u2028", "\u2029",
                                        "\u202f", "\u205f", "\u3000", "\ufeff"};

// Spreadsheets for East Asian languages also take the full-width signs.
constexpr std::string_view kFormulaSigns[] = {"=", "+", "-", "@", "\uff1d", "\uff0b", "\uff0d", "\uff20"};

bool isVisibleAscii(uint8_t byte) { return byte > ' ' && byte < 0x80; }

// The length of the first of `starts` that the text starts with, or 0.
size_t matchStart(std::string_view text, std::span<const std::string_view> starts) {
  for (std::string_view start : starts) {
    if (text[0] == start[0] && text.starts_with(start)) return start.size();
  }
  return 0;
}

bool hasSpaceAtAnEnd(std::string_view text) {
  if (!isVisibleAscii(text[0]) && matchStart(text, kSpaces) > 0) return true;
  auto isEnd = [&](std::string_view space) { return text.back() == space.back() && text.ends_with(space); };
  return !isVisibleAscii(text.back()) && std::ranges::any_of(kSpaces, isEnd);
}

bool looksLikeFormula(std::string_view text) {
  if (text.starts_with('\t') || text.starts_with('\r') || text.starts_with('\n')) return true;
  while (!text.empty() && !isVisibleAscii(text[0])) {
    size_t space = matchStart(text, kSpaces);
    if (space == 0) break;
    text.remove_prefix(space);
  }
  return !text.empty() && matchStart(text, kFormulaSigns) > 0;
}

}  // namespace

void printCsvField(Bytes text, char delimiter, bool escapeFormulas, ByteBuffer& out) {
  char* next = out.room<char>(text.size() + 3);
  bool isFormula = escapeFormulas && looksLikeFormula(asText(text));
  auto marks = [=](__m128i bytes) {
    __m128i found =
        bytesEqual(bytes, delimiter) | bytesEqual(bytes, '"') | bytesEqual(bytes, '\r') | bytesEqual(bytes, '\n');
    // A spreadsheet may split at another delimiter than ours, and start a formula in the middle.
    return escapeFormulas ? found | bytesEqual(bytes, ',') | bytesEqual(bytes, ';') | bytesEqual(bytes, '\t') : found;
  };
  if (!text.empty() && !isFormula && copyUntil(text, next, marks) == text.size() && !hasSpaceAtAnEnd(asText(text)))
    return out.endAt(next + text.size());

  next = out.room<char>(2 * text.size() + 3);
  *next++ = '"';
  if (isFormula) *next++ = '\'';
  auto quotes = [](__m128i bytes) { return bytesEqual(bytes, '"'); };
  for (size_t clean; next += clean = copyUntil(text, next, quotes), clean < text.size();) {
    next = std::fill_n(next, 2, '"');
    text = text.subspan(clean + 1);
  }
  *next++ = '"';
  out.endAt(next);
}

}  // namespace fuseq
