#pragma once

#include <atomic>
#include <string>

#include "memory.h"

namespace fuseq {

struct SpillOptions {
  std::string directory = "/tmp";
  // The most bytes on disk at once. With 0, nothing spills.
  int64_t diskLimit = INT64_MAX;
};

// When the operators of one run should move what they hold to disk, and where to. Any thread may ask.
class SpillSpace {
 public:
  SpillSpace(const Budget& budget, SpillOptions options, size_t threads)
      : budget_(budget), options_(std::move(options)), threads_(threads) {}

  // What operators may still come to hold. The rest of the limit is for the work of tasks.
  size_t room() const;
  // Whether a thread that holds `held` bytes, and would take `more`, should write them out first.
  bool shouldSpill(size_t held, size_t more = 0) const;
  // What one task may take, whatever else is held.
  size_t taskBytes() const;

  int openFile();
  void takeDisk(int64_t bytes);
  void giveBackDisk(int64_t bytes) { onDisk_ -= bytes; }
  [[noreturn]] void fail(int error) const;

 private:
  const Budget& budget_;
  const SpillOptions options_;
  const size_t threads_;
  std::atomic<int64_t> onDisk_{0};
};

}  // namespace fuseq
