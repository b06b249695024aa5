#pragma once

#include "files/parquet/cursor.h"

namespace fuseq::parquet {

// Integers as blocks of bit-packed differences.
class Deltas {
 public:
  void open(Bytes bytes);
  // T is uint32_t or uint64_t.
  template <typename T>
  void read(int64_t count, T* out);
  // The bytes that follow the last value.
  Bytes after() const;

 private:
  void nextMiniblock();

  Cursor in_;
  uint64_t miniblocks_ = 0;
  int64_t miniblockValues_ = 0;
  // Those that have not been read.
  int64_t left_ = 0;
  bool isAtFirst_ = false;
  uint64_t latest_ = 0;
  uint64_t least_ = 0;
  // Those of the block's remaining miniblocks.
  Cursor widths_;
  const uint8_t* packed_ = nullptr;
  int width_ = 0;
  int64_t index_ = 0;
};

}  // namespace fuseq::parquet
