#pragma once

#include <deque>

#include "files/file_bytes.h"
#include "files/text/inflater.h"

namespace fuseq::text {

struct ByteRange {
  FileBytes file;
  int64_t position;
  int64_t length;
};

enum class WideEncoding { none, utf16le, utf16be };

// What stands between the bytes of a file and the text of its records.
struct Wrapping {
  Codec codec;
  WideEncoding wide;
  // Bytes of text before the first record.
  int64_t skipped;
};

// The bytes of a file that are yet to be read, and the way from them to text.
class Inflow {
 public:
  Inflow(Budget& budget, const Wrapping& wrapping);

  void add(ByteRange range, bool isLast);
  // The bytes are the text, so any thread can read any of it.
  bool isPlain() const { return wrapping_.codec == Codec::none && wrapping_.wide == WideEncoding::none; }
  int64_t waitingBytes() const { return waiting_; }
  // All the text of the bytes so far has been taken.
  bool isDry() const { return isDry_; }
  bool hasEnded() const { return isDry_ && hasLast_; }

  // The next `length` waiting bytes.
  std::vector<ByteRange> take(int64_t length);
  // Writes text until it runs dry or has less than `kLeastRoom` left, and gives how much.
  size_t read(uint8_t* out, size_t room);

  static constexpr size_t kLeastRoom = 16;

 private:
  size_t readRaw(uint8_t* out, size_t room);
  size_t readInflated(uint8_t* out, size_t room);
  size_t readText(uint8_t* out, size_t room);

  Budget& budget_;
  Wrapping wrapping_;
  std::deque<ByteRange> ranges_;
  int64_t waiting_ = 0;
  bool hasLast_ = false;
  bool isDry_ = true;
  std::unique_ptr<Inflater> inflater_;
  Buffer compressed_;
  Bytes uninflated_;
  // UTF-16, which starts with the bytes of a character that was cut off.
  Buffer units_;
  size_t keptBytes_ = 0;
};

}  // namespace fuseq::text
