#include "files/parquet/deltas.h"

#include <algorithm>

#include "files/parquet/unpack.h"

namespace fuseq::parquet {

void Deltas::open(Bytes bytes) {
  in_ = Cursor(bytes);
  uint64_t blockValues = in_.varint();
  miniblocks_ = in_.varint();
  uint64_t count = in_.varint();
  if (blockValues > INT32_MAX || count > INT32_MAX || miniblocks_ == 0 || miniblocks_ > blockValues ||
      blockValues % (8 * miniblocks_) != 0) {
    damaged("its blocks of differences have an impossible size");
  }
  index_ = miniblockValues_ = blockValues / miniblocks_;
  left_ = count;
  latest_ = in_.zigzag();
  isAtFirst_ = count > 0;
  widths_ = {};
}

void Deltas::nextMiniblock() {
  if (widths_.left() == 0) {
    least_ = in_.zigzag();
    widths_ = Cursor(in_.take(miniblocks_));
  }
  width_ = widths_.byte();
  if (width_ > 64) damaged("its differences have more than 64 bits");
  // Some writers leave out the padding of the last one.
  size_t needed = (std::min(left_, miniblockValues_) * width_ + 7) / 8;
  packed_ = in_.take(std::max(needed, std::min<size_t>(miniblockValues_ / 8 * width_, in_.left()))).data();
  index_ = 0;
}

template <typename T>
void Deltas::read(int64_t count, T* out) {
  if (count > left_) damaged("a page has fewer values than its header says");
  if (count > 0 && std::exchange(isAtFirst_, false)) {
    *out++ = latest_;
    count--;
    left_--;
  }
  while (count > 0) {
    if (index_ == miniblockValues_) nextMiniblock();
    int64_t share = std::min(count, miniblockValues_ - index_);
    // Some writers subtract 32-bit values in 64 bits. Their low bits give the same sums.
    if (sizeof(T) == 4 && width_ > 32) {
      for (int64_t i = 0; i < share; i++) {
        uint64_t wide;
        unpack(packed_, width_, index_ + i, 1, &wide);
        out[i] = wide;
      }
    } else {
      unpack(packed_, width_, index_, share, out);
    }
    T value = latest_, least = least_;
    for (int64_t i = 0; i < share; i++) out[i] = value += out[i] + least;
    latest_ = value;
    out += share;
    index_ += share;
    count -= share;
    left_ -= share;
  }
}

template void Deltas::read(int64_t, uint32_t*);
template void Deltas::read(int64_t, uint64_t*);

Bytes Deltas::after() const {
  Deltas walk = *this;
  for (walk.left_ -= isAtFirst_; walk.left_ > 0; walk.left_ -= miniblockValues_) walk.nextMiniblock();
  return walk.in_.rest();
}

}  // namespace fuseq::parquet
