#pragma once

#include "sinks/steps.h"

namespace fuseq {

// A list or tally that all threads finish. Its steps replace its state in the record by one that has just the
// answers, which last as long as this does.
struct LargeCollection {
  virtual ~LargeCollection() = default;
  Steps steps;
};

std::unique_ptr<LargeCollection> finishList(const SinkSetup& setup, void* state, const std::vector<double>& fractions);
std::unique_ptr<LargeCollection> finishTally(const SinkSetup& setup, void* state);

}  // namespace fuseq
