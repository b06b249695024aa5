#include "files/text/blocks.h"

#include <algorithm>
#include <bit>

#include "simd.h"

namespace fuseq::text {

bool BlockWalker::startsField(const char* quote) const {
  for (; quote > text_.data(); quote--) {
    if (quote[-1] == dialect_.delimiter || endsLine(quote[-1])) return true;
    if (!isBlank(quote[-1])) return false;
  }
  return true;
}

uint64_t BlockWalker::realQuotes(const char* block, uint64_t quotes) {
  uint64_t escapes = 0;
  if (dialect_.escape != kNoCharacter) {
    size_t length = std::min<size_t>(kBlockBytes, text_.end() - block);
    for (size_t i = 0; i < length; i++) escapes |= uint64_t{block[i] == dialect_.escape} << i;
  }
  uint64_t real = 0;
  bool isInside = quoted_;
  for (uint64_t rest = quotes | escapes; rest; rest &= rest - 1) {
    uint64_t bit = rest & -rest;
    const char* at = block + std::countr_zero(rest);
    if (at == escaped_) continue;
    if (bit & escapes) {
      if (isInside) escaped_ = at + 1;
    } else if (isInside || (bit & (real << 1 | afterClosing_)) || startsField(at)) {
      real |= bit;
      isInside = !isInside;
    }
  }
  return real;
}

int64_t countLines(Chars text) {
  int64_t lines = !text.empty() && endsLine(text[0]);
  for (size_t i = 1; i < text.size(); i++) lines += (text[i] == '\r') | ((text[i] == '\n') & (text[i - 1] != '\r'));
  return lines;
}

FUSEQ_VECTORIZED Survey survey(Chars lines, const Dialect& dialect, bool startsQuoted) {
  Survey found;
  BlockWalker walker(lines, dialect, startsQuoted);
  const char* lastBlock = nullptr;
  uint64_t lastEnds = 0;
  while (!walker.atEnd()) {
    Block block = walker.next();
    found.rows += std::popcount(block.rowEnds);
    found.lines += std::popcount(block.lineEnds);
    lastBlock = block.recordEnds ? block.start : lastBlock;
    lastEnds = block.recordEnds ? block.recordEnds : lastEnds;
  }
  found.endsQuoted = walker.isQuoted();
  if (lastBlock)
    found.recordsEnd = found.endsQuoted ? afterLineEnd(lastBlock + std::bit_width(lastEnds) - 1) : lines.end();
  return found;
}

bool seemsQuoted(Chars lines, const Dialect& dialect) {
  constexpr size_t kLookAhead = 1 << 12;
  if (dialect.quote == kNoCharacter) return false;
  auto separates = [&](char c) { return c == dialect.delimiter || endsLine(c); };
  Chars start = lines.substr(0, kLookAhead);
  size_t at = start.find(dialect.quote);
  while (at != Chars::npos && lines[at + 1] == dialect.quote) at = start.find(dialect.quote, at + 2);
  return at != Chars::npos && separates(lines[at + 1]) && (at == 0 || lines[at - 1] != dialect.delimiter);
}

}  // namespace fuseq::text
