#pragma once

#include "columns/column.h"

namespace fuseq::text {

// Decompresses gzip members or zstd frames that come a bit at a time.
class Inflater {
 public:
  static std::unique_ptr<Inflater> create(Codec codec, Budget& budget);
  virtual ~Inflater() = default;

  // Takes bytes off `in` until it is empty or `out` is full. Gives how many it wrote.
  size_t inflate(Bytes& in, std::span<uint8_t> out);
  // Fails unless the data so far is whole.
  void checkEnd() const;

 protected:
  explicit Inflater(Codec codec) : codec_(codec) {}
  // Takes what it reads and writes off both, and tells whether a member or frame has just ended.
  virtual bool step(Bytes& in, std::span<uint8_t>& out) = 0;
  [[noreturn]] void fail(const std::string& what) const;

  bool isWhole_ = false;

 private:
  const Codec codec_;
};

}  // namespace fuseq::text
