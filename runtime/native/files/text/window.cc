#include "files/text/window.h"

#include <algorithm>

#include "files/text/characters.h"

namespace fuseq::text {
namespace {

// Up to the last line end. A CR at the very end may be half of a CRLF, so it does not count.
Chars wholeLines(Chars text) {
  if (text.ends_with('\r')) text.remove_suffix(1);
  return {text.begin(), std::find_if(text.rbegin(), text.rend(), endsLine).base()};
}

}  // namespace

Window::Window(Budget& budget, TextSpecPtr spec, Chars carried, size_t room, int64_t firstLine)
    : spec(std::move(spec)),
      buffer_(budget, carried.size() + room + 2 * kMargin + 1),
      text_(buffer_.data<char>() + kMargin),
      carried_(carried.size()),
      size_(carried_),
      cutEnd_(text_),
      line_(firstLine) {
  memset(buffer_.data(), 0, kMargin);
  std::ranges::copy(carried, text_);
}

void Window::addChunks(size_t length, size_t chunkBytes) {
  for (size_t done = 0; done < length; done += chunkBytes)
    chunks_.push_back({size_ + done, std::min(chunkBytes, length - done)});
  size_ += length;
}

void Window::read(Inflow& inflow, size_t room, size_t chunkBytes) {
  addChunks(inflow.read(reinterpret_cast<uint8_t*>(text_ + size_), room), chunkBytes);
}

void Window::plan(std::vector<ByteRange> ranges, size_t chunkBytes) {
  ranges_ = std::move(ranges);
  size_t length = 0;
  for (const ByteRange& range : ranges_) length += range.length;
  addChunks(length, chunkBytes);
}

void Window::loadChunk(size_t index) {
  Chunk& chunk = chunks_[index];
  size_t offset = carried_;
  for (const ByteRange& range : ranges_) {
    size_t from = std::max(offset, chunk.offset);
    size_t to = std::min(offset + range.length, chunk.offset + chunk.length);
    if (from < to)
      range.file.readInto(range.position + from - offset, to - from, reinterpret_cast<uint8_t*>(text_ + from));
    offset += range.length;
  }
  Chars lines = wholeLines({text_ + chunk.offset, chunk.length});
  if (lines.empty()) return;
  chunk.lines = {afterLineEnd(std::ranges::find_if(lines, endsLine)), lines.end()};
  chunk.startsQuoted = seemsQuoted(chunk.lines, spec->dialect);
  chunk.survey = survey(chunk.lines, spec->dialect, chunk.startsQuoted);
}

void Window::endText(bool endsFile) {
  constexpr char kDosEndOfFile = 0x1a;
  if (endsFile && size_ > 0 && text_[size_ - 1] == kDosEndOfFile && (size_ == 1 || endsLine(text_[size_ - 2]))) size_--;
  if (endsFile && size_ > 0 && text_[size_ - 1] != '\n') text_[size_++] = '\n';
  memset(text_ + size_, 0, kMargin);
}

void Window::cutAt(const char* end, int64_t rows, int64_t lines) {
  if (rows > 0) cuts.push_back({{cutEnd_, end}, rows, line_});
  cutEnd_ = end;
  line_ += lines;
}

void Window::failAt(const char* position, std::string cause) {
  failure =
      Failure{.kind = Failure::Kind::input, .cause = std::move(cause), .line = line_ + countLines({cutEnd_, position})};
}

// A line starts either a record or inside quotes. Each chunk has guessed which, and is surveyed again only if that was
// wrong. The lines that cross the borders of chunks are surveyed here.
void Window::cutLines(bool endsFile) {
  endText(endsFile);
  const char* position = text_;
  Survey total;
  auto pass = [&](const char* end, const Chunk* known) {
    bool isKnown = known && known->startsQuoted == total.endsQuoted;
    Survey next = isKnown ? known->survey : survey({position, end}, spec->dialect, total.endsQuoted);
    total = {total.rows + next.rows, total.lines + next.lines, next.recordsEnd ? next.recordsEnd : total.recordsEnd,
             next.endsQuoted};
    position = end;
  };
  auto cut = [&] {
    if (!total.recordsEnd) return;
    int64_t openLines = countLines({total.recordsEnd, position});
    cutAt(total.recordsEnd, total.rows, total.lines - openLines);
    total = {.lines = openLines, .endsQuoted = total.endsQuoted};
  };
  for (const Chunk& chunk : chunks_) {
    if (chunk.lines.empty()) continue;
    pass(chunk.lines.begin(), nullptr);
    pass(chunk.lines.end(), &chunk);
    cut();
  }
  pass(wholeLines({position, text_ + size_}).end(), nullptr);
  cut();
  if (rest().size() > kLongestRecord) {
    failAt(cutEnd_, "the record " + quoted(rest()) + " is longer than 64 MiB, which is the limit" +
                        (total.endsQuoted ? ". It may have a quote that is never closed" : ""));
  } else if (endsFile && !rest().empty()) {
    failAt(cutEnd_,
           "the record " + quoted(trim(rest())) +
               " has a quote that is never closed. If quotes are plain text here, set the option quote to false");
  }
}

}  // namespace fuseq::text
