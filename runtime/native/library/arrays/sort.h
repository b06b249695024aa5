#pragma once

#include <algorithm>
#include <numeric>

#include "library/arrays/records.h"

namespace fuseq {

// A stable merge sort of positions that pauses at each comparison, so that generated code can make it. Runs of up to 63
// are sorted by binary insertion after their ordered start, which asks what Node asks, in the same order.
class Sort {
 public:
  // Asks whether the element at `first` goes before that at `second`. `first` is -1 at the end.
  int64_t first = -1;
  int64_t second = 0;
  Records* result;

  Sort(Context* context, int64_t count) : result(newRecords(context, count, count, sizeof(int64_t))), count_(count) {
    items_ = reinterpret_cast<int64_t*>(result->data);
    std::iota(items_, items_ + count, 0);
    width_ = count < 64 ? count : kRun;
    if (width_ < count) spare_ = allocateInBlock<int64_t>(context, count);
    startRun();
  }

  void answer(bool isBefore) {
    if (phase_ == Phase::inserting) {
      const int64_t middle = (left_ + right_) / 2;
      isBefore ? right_ = middle : left_ = middle + 1;
      if (left_ < right_) return ask(next_, (left_ + right_) / 2);
      const int64_t moved = items_[next_];
      for (int64_t at = next_++; at > left_; at--) items_[at] = items_[at - 1];
      items_[left_] = moved;
      return startInsertion();
    }
    if (phase_ == Phase::merging) {
      spare_[next_++] = items_[isBefore ? right_++ : left_++];
      if (left_ < start_ + width_ && right_ < end_) return ask(right_, left_);
      return finishMerge(), startMerge();
    }
    if (next_ == start_ + 1) isDescending_ = isBefore;
    if (isBefore == isDescending_ && ++next_ < end_) return ask(next_, next_ - 1);
    if (isDescending_) std::reverse(items_ + start_, items_ + next_);
    startInsertion();
  }

 private:
  enum class Phase { scanning, inserting, merging };
  static constexpr int64_t kRun = 16;

  void ask(int64_t a, int64_t b) { first = items_[a], second = items_[b]; }

  void startRun() {
    start_ = end_;
    end_ = std::min(start_ + width_, count_);
    if (end_ - start_ < 2) return end_ = 0, startMerge();
    phase_ = Phase::scanning;
    next_ = start_ + 1;
    ask(next_, start_);
  }

  void startInsertion() {
    if (next_ == end_) return startRun();
    phase_ = Phase::inserting;
    left_ = start_, right_ = next_;
    ask(next_, (left_ + right_) / 2);
  }

  void startMerge() {
    phase_ = Phase::merging;
    while (width_ < count_) {
      if (end_ == count_) {
        std::swap(items_, spare_);
        width_ *= 2, end_ = 0;
        continue;
      }
      next_ = left_ = start_ = end_;
      right_ = std::min(start_ + width_, count_);
      end_ = std::min(right_ + width_, count_);
      if (right_ < end_) return ask(right_, left_);
      finishMerge();
    }
    result->data = reinterpret_cast<uint8_t*>(items_);
    first = -1;
  }

  void finishMerge() {
    int64_t* rest = std::copy(items_ + left_, items_ + std::min(start_ + width_, count_), spare_ + next_);
    std::copy(items_ + right_, items_ + end_, rest);
  }

  int64_t count_, width_;
  int64_t *items_, *spare_ = nullptr;
  int64_t start_ = 0, end_ = 0, next_ = 0, left_ = 0, right_ = 0;
  Phase phase_ = Phase::scanning;
  bool isDescending_ = false;
};

}  // namespace fuseq
