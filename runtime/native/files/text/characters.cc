#include "files/text/characters.h"

#include <algorithm>
#include <bit>
#include <cstdio>

#include "columns/utf8.h"

namespace fuseq::text {
namespace {

// The bytes of the valid character that starts `bytes`, or 0.
size_t characterBytes(Bytes bytes) {
  size_t length = std::max(std::countl_one(bytes[0]), 1);
  return length <= bytes.size() && isUtf8(bytes.data(), length) ? length : 0;
}

// Text in Latin letters has few accents in a row, and next to nothing that would also be UTF-8.
bool looksWestern(Bytes bytes) {
  constexpr int kLongestRun = 3;
  int run = 0;
  for (size_t i = 0; i < bytes.size(); i++) {
    run = bytes[i] < 0x80 ? 0 : run + 1;
    bool isCommonLead = bytes[i] == 0xc2 || bytes[i] == 0xc3 || bytes[i] == 0xe2;
    if (run > kLongestRun || (isCommonLead && characterBytes(bytes.subspan(i)) > 0)) return false;
  }
  return true;
}

bool isInvisible(uint32_t code) {
  constexpr std::pair<uint32_t, uint32_t> kRanges[] = {
      {0, 0x1f},        {0x7f, 0x9f},     {0xad, 0xad},     {0x61c, 0x61c},   {0x200b, 0x200f},
      {0x2028, 0x202e}, {0x2060, 0x206f}, {0xfeff, 0xfeff}, {0xfff9, 0xfffb}, {0xe0000, 0xe007f}};
  return std::ranges::any_of(kRanges, [=](auto range) { return code >= range.first && code <= range.second; });
}

}  // namespace

uint8_t* writeUtf8(uint32_t code, uint8_t* out) {
  if (code >= 0xd800 && code < 0xe000) code = kReplacementCharacter;
  int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  *out++ = more == 0 ? code : (0xff80 >> more) | (code >> 6 * more);
  while (more-- > 0) *out++ = 0x80 | (code >> 6 * more & 0x3f);
  return out;
}

uint8_t* fromUtf16(Bytes& units, bool isBigEndian, uint8_t* out) {
  auto unitAt = [&](size_t i) -> uint32_t { return units[i + isBigEndian] | units[i + !isBigEndian] << 8; };
  size_t done = 0;
  for (; done + 2 <= units.size(); done += 2) {
    uint32_t code = unitAt(done);
    if (isHighSurrogate(code)) {
      if (done + 4 > units.size()) break;
      if (isLowSurrogate(unitAt(done + 2))) code = joinSurrogates(code, unitAt(done += 2));
    }
    out = writeUtf8(code, out);
  }
  units = units.subspan(done);
  return out;
}

Chars toUtf8(Chars text, const Spelling& spelling, Arena& arena) {
  Bytes bytes = bytesOf(text);
  if (isAscii(bytes.data(), bytes.size())) return text;
  if (spelling.encoding != Encoding::codePage && isUtf8(bytes.data(), bytes.size())) return text;
  if (spelling.encoding == Encoding::utf8)
    badValue("is not valid UTF-8. If the file has another encoding, set the option encoding");
  if (spelling.encoding == Encoding::either && !looksWestern(bytes))
    badValue("is not valid UTF-8, and does not look like Windows-1252. Set the option encoding");
  uint8_t* start = arena.allocate(3 * bytes.size());
  uint8_t* out = start;
  for (uint8_t byte : bytes) {
    uint32_t code = byte < 0x80 ? byte : spelling.codePage[byte - 0x80];
    if (code == 0 && byte != 0) badValue("has a byte that its code page lacks. Set the option encoding");
    out = writeUtf8(code, out);
  }
  return {reinterpret_cast<char*>(start), reinterpret_cast<char*>(out)};
}

Chars trim(Chars text) {
  constexpr Chars kNoBreakSpace = "\xc2\xa0";
  for (;;) {
    while (!text.empty() && (isBlank(text.front()) || endsLine(text.front()))) text.remove_prefix(1);
    while (!text.empty() && (isBlank(text.back()) || endsLine(text.back()))) text.remove_suffix(1);
    if (text.starts_with(kNoBreakSpace)) {
      text.remove_prefix(kNoBreakSpace.size());
    } else if (text.ends_with(kNoBreakSpace)) {
      text.remove_suffix(kNoBreakSpace.size());
    } else {
      return text;
    }
  }
}

bool equalsWord(Chars text, Chars word) {
  return std::ranges::equal(text, word, {}, [](char c) -> char { return isLetter(c) ? c | 0x20 : c; });
}

std::string quoted(Chars text) {
  constexpr int kShownCharacters = 60;
  std::string out = "\"";
  for (int shown = 0; !text.empty() && shown < kShownCharacters; shown++) {
    Bytes bytes = bytesOf(text);
    size_t length = characterBytes(bytes);
    uint32_t code = length > 1 ? bytes[0] & 0x7f >> length : bytes[0];
    for (size_t i = 1; i < length; i++) code = code << 6 | (bytes[i] & 0x3f);
    if (size_t special = Chars("\"\\\n\r\t").find(text[0]); special != Chars::npos) {
      out += {'\\', "\"\\nrt"[special]};
    } else if (length == 0 || isInvisible(code)) {
      char escape[16];
      snprintf(escape, sizeof escape, length == 0 ? "\\x%02x" : "\\u{%x}", code);
      out += escape;
    } else {
      out += text.substr(0, length);
    }
    text.remove_prefix(std::max<size_t>(length, 1));
  }
  return out + (text.empty() ? "\"" : "…\"");
}

}  // namespace fuseq::text
