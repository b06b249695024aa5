#pragma once

#include "stage.h"

namespace fuseq {

// Tells from the bounds of some rows whether a stage can do without them. It may be used while the stage runs.
class Pruner {
 public:
  explicit Pruner(const Stage& stage);

  // `bounds` has BOUNDS_BYTES for each input. A string is an offset into the same bytes, and a length.
  bool mayMatch(Bytes bounds);

 private:
  bool passesJoins() const;

  const Stage& stage_;
  const MayMatch test_;
  const std::atomic<bool> neverStop_{false};
  std::vector<uint8_t> bounds_;
};

}  // namespace fuseq
