#pragma once

#include <deque>

#include "sinks/sink.h"

namespace fuseq {

// Work that takes several phases. A step is planned only when those before it have ended, and may add later ones.
class Steps {
 public:
  using Source = std::function<std::optional<Phase>()>;

  // A step of one phase, or of none if it gives nothing.
  void then(Source plan) { steps_.push_back({std::move(plan), false}); }
  // A step that goes on until it gives nothing.
  void thenAll(Source plan) { steps_.push_back({std::move(plan), true}); }
  // Other work, whose tasks share each phase. None of them may emit.
  void thenTogether(std::vector<Steps*> others);

  std::optional<Phase> next();

 private:
  struct Step {
    Source plan;
    bool repeats;
  };
  std::deque<Step> steps_;
};

inline Phase quietPhase(size_t tasks, int64_t work, std::function<void(Worker&, size_t)> run) {
  return {tasks, work, std::move(run), false};
}

// Splitting costs extra work, so it is only for what would keep one thread busy well after the others.
inline bool isWorthSplitting(const SinkSetup& setup, size_t size, size_t total) {
  return setup.threads > 1 && size > static_cast<size_t>(setup.taskRows) && size > total / (4 * setup.threads);
}

}  // namespace fuseq
