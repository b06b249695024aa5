#pragma once

#include "files/text/masks.h"

namespace fuseq::text {

// What the bytes of a block mean, a bit for each. The CR of a CRLF stands for both.
struct Block {
  const char* start;
  // Outside quotes.
  uint64_t delimiters, recordEnds;
  // The ends of the records that are not skipped as empty.
  uint64_t rowEnds;
  uint64_t lineEnds;
  // Bytes that follow a closing quote, and do not end its field.
  uint64_t afterQuotes;
};

// Walks text that starts after a line end. Counting rows and splitting them both use it, so they cannot disagree.
class BlockWalker {
 public:
  BlockWalker(Chars text, const Dialect& dialect, bool startsQuoted)
      : text_(text), dialect_(dialect), quoted_(-uint64_t{startsQuoted}), hasContent_(startsQuoted) {}

  bool atEnd() const { return offset_ >= text_.size(); }
  bool isQuoted() const { return quoted_; }

  [[gnu::always_inline]] Block next() {
    size_t index = offset_ / kBlockBytes % std::size(masks_);
    if (index == 0) classifyBytes(text_.substr(offset_, std::size(masks_) * kBlockBytes), dialect_, masks_);
    auto [quotes, delimiters, returns, feeds, blanks] = masks_[index];
    Block block = {text_.data() + offset_};
    offset_ += kBlockBytes;

    uint64_t separators = delimiters | returns | feeds;
    uint64_t inside = quoted_;
    if (quotes | afterClosing_ | (dialect_.escape != kNoCharacter)) {
      inside = prefixXor(quotes) ^ quoted_;
      uint64_t mayOpen = (separators | quotes) << 1 | afterSeparator_ | afterClosing_;
      if ((quotes & inside & ~mayOpen) || dialect_.escape != kNoCharacter) {
        quotes = realQuotes(block.start, quotes);
        inside = prefixXor(quotes) ^ quoted_;
      }
      uint64_t closing = quotes & ~inside;
      block.afterQuotes = (closing << 1 | afterClosing_) & ~(separators | quotes);
      afterClosing_ = closing >> 63;
      quoted_ = -(inside >> 63);
    }
    afterSeparator_ = separators >> 63;
    block.lineEnds = returns | (feeds & ~(returns << 1 | afterReturn_));
    afterReturn_ = returns >> 63;
    block.recordEnds = block.lineEnds & ~inside;
    block.delimiters = delimiters & ~inside;

    uint64_t content = ~(separators | blanks) | (dialect_.emptyRows == EmptyRows::skip ? 0 : delimiters);
    // Any content in a record starts a carry that runs up to its end.
    __uint128_t sum = __uint128_t{~block.recordEnds} + content + hasContent_;
    hasContent_ = sum >> 64;
    block.rowEnds = block.recordEnds & (dialect_.emptyRows == EmptyRows::keep ? ~uint64_t{0} : uint64_t(sum));
    return block;
  }

 private:
  static uint64_t prefixXor(uint64_t bits) {
    for (int shift = 1; shift < 64; shift *= 2) bits ^= bits << shift;
    return bits;
  }
  // Those that open or close a field, without the stray and the escaped.
  uint64_t realQuotes(const char* block, uint64_t quotes);
  bool startsField(const char* quote) const;

  const Chars text_;
  const Dialect dialect_;
  size_t offset_ = 0;
  // What the byte before the next block is. Only `quoted_` fills its word.
  uint64_t quoted_;
  uint64_t hasContent_;
  uint64_t afterSeparator_ = 1;
  uint64_t afterClosing_ = 0;
  uint64_t afterReturn_ = 0;
  const char* escaped_ = nullptr;
  ByteMasks masks_[32];
};

// Where the next line starts, after the line end at `end`.
inline const char* afterLineEnd(const char* end) { return end + 1 + (end[0] == '\r' && end[1] == '\n'); }

int64_t countLines(Chars text);

// What some whole lines hold.
struct Survey {
  int64_t rows = 0;
  int64_t lines = 0;
  // After the last record that ends here, if any does.
  const char* recordsEnd = nullptr;
  bool endsQuoted = false;
};

Survey survey(Chars lines, const Dialect& dialect, bool startsQuoted);

// Whether the first quote of some whole lines looks as if it closes a field.
bool seemsQuoted(Chars lines, const Dialect& dialect);

}  // namespace fuseq::text
