#include "files/parquet/runs.h"

#include <algorithm>
#include <bit>

#include "columns/bits.h"
#include "files/parquet/unpack.h"

namespace fuseq::parquet {
namespace {

int widthOf(int highest) { return std::bit_width(static_cast<unsigned>(highest)); }

}  // namespace

void Runs::open(Bytes bytes, int width) {
  if (width > 32) damaged("its codes have more than 32 bits");
  in_ = Cursor(bytes);
  width_ = width;
  left_ = 0;
}

inline void Runs::nextRun() {
  uint64_t head = in_.varint();
  if (head > UINT32_MAX) damaged("a run is too long");
  left_ = head >> 1;
  index_ = 0;
  if (head & 1) {
    size_t bytes = left_ * width_;
    left_ *= 8;
    // Some writers leave out the padding of the last run.
    if (bytes > in_.left()) left_ = (bytes = in_.left()) * 8 / width_;
    packed_ = in_.take(bytes).data();
  } else {
    int bytes = (width_ + 7) / 8;
    repeated_ = loadUnaligned<uint32_t>(in_.take(bytes).data()) & ((uint64_t{1} << 8 * bytes) - 1);
    packed_ = nullptr;
  }
}

template <typename Use>
void Runs::consume(int64_t count, Use use) {
  for (int64_t done = 0; done < count;) {
    if (left_ == 0) nextRun();
    int64_t share = std::min(left_, count - done);
    use(done, share);
    done += share;
    index_ += share;
    left_ -= share;
  }
}

void Runs::read(int64_t count, uint32_t* out) {
  consume(count, [&](int64_t done, int64_t share) {
    packed_ ? unpack(packed_, width_, index_, share, out + done) : void(std::fill_n(out + done, share, repeated_));
  });
}

void Runs::read(int64_t count, uint8_t* out) {
  consume(count, [&](int64_t done, int64_t share) {
    if (!packed_) return void(memset(out + done, repeated_, share));
    if (width_ == 1) return unpackBits(packed_, index_, share, out + done);
    uint32_t wide[BLOCK_ROWS];
    for (int64_t start = 0; start < share; start += BLOCK_ROWS) {
      int64_t step = std::min(BLOCK_ROWS, share - start);
      unpack(packed_, width_, index_ + start, step, wide);
      std::copy_n(wide, step, out + done + start);
    }
  });
}

void Runs::skip(int64_t count) {
  consume(count, [](int64_t, int64_t) {});
}

bool Runs::skipRunOf(uint32_t value, int64_t count) {
  if (left_ == 0) nextRun();
  if (packed_ || repeated_ != value || left_ < count) return false;
  left_ -= count;
  return true;
}

void Levels::open(Bytes runs, int highest) {
  highest_ = highest;
  oldBits_ = nullptr;
  runs_.open(runs, widthOf(highest));
}

void Levels::openV1(Cursor& page, Encoding encoding, int64_t entries, int highest) {
  open(highest > 0 && encoding == Encoding::rle ? page.prefixed() : Bytes{}, highest);
  if (highest == 0 || encoding == Encoding::rle) return;
  if (encoding != Encoding::bitPacked) damaged("its levels have an unknown encoding");
  oldBits_ = page.take((entries * widthOf(highest) + 7) / 8).data();
  oldBit_ = 0;
}

void Levels::read(int64_t count, uint8_t* out) {
  if (oldBits_) {
    int width = widthOf(highest_);
    for (int64_t i = 0; i < count; i++, oldBit_ += width) {
      int pair = oldBits_[oldBit_ / 8] << 8 | oldBits_[oldBit_ / 8 + 1];
      out[i] = pair >> (16 - width - oldBit_ % 8) & ((1 << width) - 1);
    }
  } else {
    runs_.read(count, out);
  }
  uint8_t largest = 0;
  for (int64_t i = 0; i < count; i++) largest = std::max(largest, out[i]);
  if (largest > highest_) damaged("a level is deeper than its column");
}

}  // namespace fuseq::parquet
