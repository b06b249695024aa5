#pragma once

#include "files/parquet/deltas.h"
#include "files/parquet/runs.h"

namespace fuseq::parquet {

// The values of one page, without its nulls, in any encoding. Each takes `Leaf::width` bytes, or is a 32-bit code.
class ValueReader {
 public:
  explicit ValueReader(Budget& budget) : budget_(budget) {}

  void open(const Leaf& leaf, Encoding encoding, Bytes bytes);
  bool givesCodes() const { return encoding_ == Encoding::dictionary; }

  // Texts point into the page or into `arena`. It says whether they are known to be UTF-8, if the leaf wants that.
  bool read(int64_t count, void* out, Arena& arena);
  // Reads them only if they need no decoding, and otherwise gives null.
  const void* readInPlace(int64_t count);
  void skip(int64_t count);

 private:
  bool readPlain(int64_t count, void* out);
  bool readPrefixed(int64_t count, Text* out);
  void readSplit(int64_t count, void* out, Arena& arena);
  void readByLengths(int64_t count, Text* out);
  // Only the last value is kept, unless there is an arena.
  void addPrefixes(int64_t count, Text* texts, Arena* arena);
  // Moves past values that have `bits` each, and gives the index of the first.
  int64_t advance(int64_t count, int64_t bits);

  Budget& budget_;
  const Leaf* leaf_ = nullptr;
  Encoding encoding_ = Encoding::plain;
  Cursor in_;
  int64_t index_ = 0;
  Runs runs_;
  Deltas deltas_, prefixes_;
  Buffer previous_, prefixLengths_;
  size_t previousLength_ = 0;
};

}  // namespace fuseq::parquet
