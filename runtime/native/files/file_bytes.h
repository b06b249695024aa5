#pragma once

#include "columns/column.h"

namespace fuseq {

// A file that JavaScript keeps open, or the stretches of one that it holds in memory. Any thread may read it.
struct FileBytes {
  struct Stretch {
    int64_t position;
    Bytes bytes;
  };

  int descriptor = -1;
  // In order, and apart from each other.
  std::vector<Stretch> stretches{};

  // Exactly these bytes. It is a failure of input if they are not there.
  void readInto(int64_t position, size_t length, uint8_t* out) const;
  // The same, in place or else in `scratch`, followed by a string's padding.
  Bytes read(int64_t position, size_t length, Budget& budget, Buffer& scratch) const;
};

}  // namespace fuseq
