#pragma once

#include "files/parquet/cursor.h"
#include "files/parquet/metadata.h"

namespace fuseq::parquet {

// The encoding of codes, levels and booleans: runs of one value, mixed with runs of bit-packed values.
class Runs {
 public:
  void open(Bytes bytes, int width);

  void read(int64_t count, uint32_t* out);
  // For widths of up to 8.
  void read(int64_t count, uint8_t* out);
  void skip(int64_t count);
  // Skips the next values if they are all `value`, in one run. Says whether it did.
  bool skipRunOf(uint32_t value, int64_t count);

 private:
  void nextRun();
  // Calls `use(done, count)` on each run's share of the next values.
  template <typename Use>
  void consume(int64_t count, Use use);

  Cursor in_;
  int width_ = 0;
  int64_t left_ = 0;
  uint32_t repeated_ = 0;
  // Null in a run of one value.
  const uint8_t* packed_ = nullptr;
  int64_t index_ = 0;
};

// The repetition or definition levels of a page.
class Levels {
 public:
  void open(Bytes runs, int highest);
  // Takes them from the start of a version 1 page.
  void openV1(Cursor& page, Encoding encoding, int64_t entries, int highest);

  void read(int64_t count, uint8_t* out);
  // Skips the next levels if it is plain that all are the highest. Says whether it did.
  bool skipHighest(int64_t count) { return highest_ == 0 || (!oldBits_ && runs_.skipRunOf(highest_, count)); }

 private:
  Runs runs_;
  int highest_ = 0;
  // Set for the deprecated packing, which starts at each byte's high end.
  const uint8_t* oldBits_ = nullptr;
  int64_t oldBit_ = 0;
};

}  // namespace fuseq::parquet
