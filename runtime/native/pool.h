#pragma once

#include <cstddef>

namespace fuseq {

// Numbered tasks, started in order. No two that run at once have the same slot.
class Job {
 public:
  virtual void runTask(size_t task, size_t slot) noexcept = 0;
  // Called once, after the last task. It may submit the job again, and the pool does not touch it afterwards.
  virtual void complete() noexcept = 0;

 protected:
  ~Job() = default;
};

// Runs a job on the process's threads, at most `slots` tasks at a time. Jobs take turns task by task,
// so a long one does not hold up a short one.
void submit(Job& job, size_t tasks, size_t slots);

}  // namespace fuseq
