#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <string>

#include "memory.h"

namespace fuseq {

class SpillFolder;

struct SpillOptions {
  std::string directory = "/tmp";
  // The most bytes on disk at once. With 0, nothing spills.
  int64_t diskLimit = INT64_MAX;
  // The memory limit is one for all the runs of the process that have this set.
  bool sharesLimit = false;
};

// When the operators of one run should move what they hold to disk, and where to. Any thread may ask.
class SpillSpace {
 public:
  SpillSpace(Budget& budget, SpillOptions options, size_t threads);
  ~SpillSpace();

  // What operators may still come to hold. The rest of the limit is for the work of tasks.
  size_t room() const;
  // Whether a thread that holds `held` bytes, and would take `more`, should write them out first.
  bool shouldSpill(size_t held, size_t more = 0) const;
  // What one task may take, whatever else is held.
  size_t taskBytes() const;
  // What all the tasks of one wave may give or load.
  size_t waveBytes() const;
  // The limit, or this run's part of one that is shared.
  size_t share() const { return budget_.limit() / sharers(); }
  Budget& budget() const { return budget_; }

  // Called between tasks. It throws if runs that share a limit are past it, and this one has more than its part.
  void checkMemory();

  int openFile();
  void takeDisk(int64_t bytes);
  void giveBackDisk(int64_t bytes) { onDisk_ -= bytes; }
  [[noreturn]] void fail(int error) const;

 private:
  size_t roomInMemory() const;
  // With what the other runs hold, if the limit is shared.
  size_t usedByAll() const;
  size_t sharers() const;
  void report(size_t bytes) const;

  Budget& budget_;
  const SpillOptions options_;
  const size_t threads_;
  std::atomic<int64_t> onDisk_{0};
  // What the other runs know this one to hold.
  mutable std::atomic<size_t> reported_{0};
  std::atomic<bool> wasPressed_{false};
  std::mutex folderMutex_;
  std::unique_ptr<SpillFolder> folder_;
};

}  // namespace fuseq
