#include "sinks/steps.h"

#include <algorithm>

namespace fuseq {

std::optional<Phase> Steps::next() {
  while (!steps_.empty()) {
    std::optional<Phase> phase = steps_.front().plan();
    if (!phase || !steps_.front().repeats) steps_.pop_front();
    if (phase) return phase;
  }
  return std::nullopt;
}

void Steps::thenTogether(std::vector<Steps*> others) {
  thenAll([others = std::move(others)]() -> std::optional<Phase> {
    std::vector<Phase> parts;
    std::vector<size_t> starts = {0};
    int64_t work = 0;
    for (Steps* other : others) {
      std::optional<Phase> part = other->next();
      if (!part) continue;
      starts.push_back(starts.back() + part->tasks);
      work += part->work;
      parts.push_back(std::move(*part));
    }
    if (parts.empty()) return std::nullopt;
    return quietPhase(starts.back(), work, [parts = std::move(parts), starts](Worker& worker, size_t task) {
      size_t part = std::ranges::upper_bound(starts, task) - starts.begin() - 1;
      parts[part].run(worker, task - starts[part]);
    });
  });
}

}  // namespace fuseq
