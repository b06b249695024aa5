#pragma once

#include "files/parquet/page_header.h"

namespace fuseq::parquet {

// Walks the pages of a column chunk. Only a page that is loaded is read beyond its header.
class PageReader {
 public:
  // `scratch` holds compressed bytes, and may serve others between calls.
  PageReader(Budget& budget, Buffer& scratch) : budget_(budget), scratch_(scratch) {}

  void open(const FileBytes& file, const Chunk& chunk);
  // Moves on to the next data or dictionary page.
  const PageHeader& next();
  const PageHeader& header() const { return header_; }

  // The page's bytes, padded as strings are. Their end is aligned, and so are plain values, which run up to there.
  // Unless `wantsValues`, those of a version 2 page are left out. A second call leaves the levels where they are.
  Bytes load(bool wantsValues);
  bool hasValues() const { return hasValues_; }

  // Keeps the loaded page until `unpin`, even if others follow.
  void pin() { isPinned_ = true; }
  void unpin();

 private:
  void readHeader();
  // At least `length` bytes of the chunk, and as many more as were read with them.
  Bytes window(int64_t position, size_t length);
  Bytes storedBytes(uint8_t* target);
  void checkSize(Compression compression) const;

  Budget& budget_;
  Buffer& scratch_;
  const FileBytes* file_ = nullptr;
  Chunk chunk_{};
  PageHeader header_;
  int64_t body_ = 0;
  int64_t nextPage_ = 0;
  Buffer windowBuffer_;
  Bytes window_;
  int64_t windowStart_ = 0;
  Buffer page_, spare_;
  std::vector<Buffer> pinned_;
  bool isPinned_ = false;
  bool isLoaded_ = false;
  bool hasValues_ = false;
};

}  // namespace fuseq::parquet
