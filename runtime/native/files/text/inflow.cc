#include "files/text/inflow.h"

#include <algorithm>

#include "files/text/characters.h"

namespace fuseq::text {
namespace {

constexpr size_t kStepBytes = 1 << 16;

}  // namespace

Inflow::Inflow(Budget& budget, const Wrapping& wrapping) : budget_(budget), wrapping_(wrapping) {}

void Inflow::add(ByteRange range, bool isLast) {
  waiting_ += range.length;
  if (range.length > 0) ranges_.push_back(std::move(range));
  if (isPlain()) {
    int64_t length = std::min(wrapping_.skipped, waiting_);
    take(length);
    wrapping_.skipped -= length;
  }
  hasLast_ = isLast;
  isDry_ = false;
}

std::vector<ByteRange> Inflow::take(int64_t length) {
  std::vector<ByteRange> taken;
  waiting_ -= length;
  while (length > 0) {
    ByteRange& next = ranges_.front();
    int64_t count = std::min(length, next.length);
    taken.push_back({next.file, next.position, count});
    next.position += count;
    next.length -= count;
    length -= count;
    if (next.length == 0) ranges_.pop_front();
  }
  if (isPlain()) isDry_ = waiting_ == 0;
  return taken;
}

size_t Inflow::readRaw(uint8_t* out, size_t room) {
  size_t length = std::min<int64_t>(room, waiting_);
  for (const ByteRange& range : take(length))
    range.file.readInto(range.position, range.length, std::exchange(out, out + range.length));
  return length;
}

size_t Inflow::readInflated(uint8_t* out, size_t room) {
  if (wrapping_.codec == Codec::none) return readRaw(out, room);
  if (!inflater_) inflater_ = Inflater::create(wrapping_.codec, budget_);
  size_t length = 0;
  do {
    if (uninflated_.empty()) {
      uint8_t* bytes = compressed_.reserve(budget_, kStepBytes);
      uninflated_ = {bytes, readRaw(bytes, kStepBytes)};
    }
    length += inflater_->inflate(uninflated_, {out + length, room - length});
  } while (length < room && waiting_ > 0);
  return length;
}

size_t Inflow::readText(uint8_t* out, size_t room) {
  if (wrapping_.wide == WideEncoding::none) {
    size_t length = readInflated(out, room);
    isDry_ = length < room;
    return length;
  }
  // Two bytes become three at most.
  size_t wanted = std::min(room / 3 * 2, kStepBytes) - keptBytes_;
  uint8_t* bytes = units_.reserve(budget_, kStepBytes);
  size_t length = readInflated(bytes + keptBytes_, wanted);
  isDry_ = length < wanted;
  Bytes units = {bytes, keptBytes_ + length};
  uint8_t* end = fromUtf16(units, wrapping_.wide == WideEncoding::utf16be, out);
  keptBytes_ = units.size();
  memmove(bytes, units.data(), keptBytes_);
  return end - out;
}

size_t Inflow::read(uint8_t* out, size_t room) {
  size_t length = 0;
  while (!isDry_ && room - length >= kLeastRoom) {
    size_t count = readText(out + length, room - length);
    size_t skipped = std::min<int64_t>(count, wrapping_.skipped);
    if (skipped > 0) memmove(out, out + skipped, count - skipped);
    wrapping_.skipped -= skipped;
    length += count - skipped;
  }
  if (hasEnded() && inflater_) inflater_->checkEnd();
  if (hasEnded() && keptBytes_ > 0) badInput(-1, "it is truncated: its last UTF-16 character is not whole");
  return length;
}

}  // namespace fuseq::text
