#pragma once

#include <atomic>
#include <deque>

#include "columns/column.h"

namespace fuseq {

// Takes a run's result in place of JavaScript. Only `runTask` is called by several threads at once.
class Outlet {
 public:
  virtual ~Outlet() = default;

  // Takes all of `batches`, and gives the number of tasks that must run before it takes more. It may be called on the
  // event loop, so it must be quick. With `isLast`, 0 means that it is done.
  virtual size_t nextWave(std::deque<BatchPtr>& batches, bool isLast) = 0;
  virtual void runTask(size_t, size_t, const std::atomic<bool>&) {}

  std::atomic<int64_t> bytesWritten{0};
};

}  // namespace fuseq
