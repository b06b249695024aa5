#pragma once

#include "files/text/blocks.h"
#include "files/text/inflow.h"

namespace fuseq::text {

// Whole records.
struct Cut {
  Chars text;
  int64_t rows;
  int64_t firstLine;
};

// Where a file of JSON values stands, between two of them.
enum class JsonPlace { start, sequence, arrayStart, afterElement, afterComma, arrayEnd };

// Some of a file's text in memory. It starts where a record does.
class Window {
 public:
  // It starts with `carried`, and has room for `room` more bytes.
  Window(Budget& budget, TextSpecPtr spec, Chars carried, size_t room, int64_t firstLine);

  const TextSpecPtr spec;
  // These are set once it is cut. A failure comes after the rows of the cuts.
  std::vector<Cut> cuts;
  std::optional<Failure> failure;

  size_t size() const { return size_; }
  // What follows the last cut, and its line.
  Chars rest() const { return {cutEnd_, text_ + size_}; }
  int64_t restLine() const { return line_; }

  // Text is either read at once, or planned and then loaded by chunks, which may run in parallel.
  void read(Inflow& inflow, size_t room, size_t chunkBytes);
  void plan(std::vector<ByteRange> ranges, size_t chunkBytes);
  size_t chunkCount() const { return chunks_.size(); }
  void loadChunk(size_t index);

  // These find the whole records of loaded text.
  void cutLines(bool endsFile);
  void cutJson(bool endsFile, size_t chunkBytes, JsonPlace& place);

 private:
  struct Chunk {
    size_t offset;
    size_t length;
    // Its whole lines, as they are if the guess at their first state is right.
    Chars lines{};
    bool startsQuoted = false;
    Survey survey{};
  };

  void addChunks(size_t length, size_t chunkBytes);
  void endText(bool endsFile);
  void cutAt(const char* end, int64_t rows, int64_t lines);
  void failAt(const char* position, std::string cause);

  Buffer buffer_;
  char* const text_;
  const size_t carried_;
  size_t size_;
  const char* cutEnd_;
  int64_t line_;
  std::vector<ByteRange> ranges_;
  std::vector<Chunk> chunks_;
};

}  // namespace fuseq::text
