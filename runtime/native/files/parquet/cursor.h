#pragma once

#include "columns/column.h"

namespace fuseq::parquet {

[[noreturn, gnu::cold, gnu::noinline]] inline void damaged(const char* detail) {
  badInput(-1, std::string("the Parquet data is corrupt: ") + detail);
}

// Reads bytes in order, and never past their end.
class Cursor {
 public:
  Cursor() = default;
  explicit Cursor(Bytes bytes) : at_(bytes.data()), end_(at_ + bytes.size()) {}

  const uint8_t* at() const { return at_; }
  size_t left() const { return end_ - at_; }
  Bytes rest() const { return {at_, end_}; }

  Bytes take(uint64_t count) {
    if (count > left()) damaged("a page ends too soon");
    return {std::exchange(at_, at_ + count), count};
  }
  uint8_t byte() { return take(1)[0]; }
  // Bytes that follow their 32-bit length.
  Bytes prefixed() { return take(loadUnaligned<uint32_t>(take(4).data())); }

  uint64_t varint() {
    uint64_t value = 0;
    for (int shift = 0; shift < 64; shift += 7) {
      uint64_t next = byte();
      value |= (next & 0x7f) << shift;
      if (next < 0x80) return value;
    }
    damaged("a number has too many bytes");
  }
  int64_t zigzag() {
    uint64_t value = varint();
    return (value >> 1) ^ -(value & 1);
  }

 private:
  const uint8_t* at_ = nullptr;
  const uint8_t* end_ = nullptr;
};

}  // namespace fuseq::parquet
