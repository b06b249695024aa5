#pragma once

#include "gpu/join/join_index.h"
#include "gpu/operators.h"

namespace fuseq::gpu {

// What the probes of one table share.
struct Probing {
  const JoinPlan& plan;
  size_t builtSide;
  const JoinIndex& index;
  int64_t builtRows;
  // A byte for each built row, if it matters which had a match.
  OverflowBuffer builtMarks;
  // The most rows that one launch looks at, where a chunk does not set that.
  int64_t pieceRows;
  std::atomic<int64_t> nextPosition{0};
};

inline bool givesPairs(const JoinPlan& plan) {
  return !plan.ordered && (plan.kind == JoinKind::inner || plan.kind == JoinKind::left || plan.kind == JoinKind::full);
}

std::unique_ptr<Probe> probeChunk(Lane& lane, Probing& probing, ChunkPtr chunk);
// The built rows that the join gives on their own.
std::unique_ptr<Probe> listBuiltRows(Probing& probing);

}  // namespace fuseq::gpu
