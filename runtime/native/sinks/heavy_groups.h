#pragma once

#include <span>

#include "sinks/large_collection.h"
#include "sinks/record_shape.h"

namespace fuseq {

// Quantiles, modes and distinct counts are worked out as their groups are emitted, which can be far more work
// than the number of groups suggests. This holds such groups back, and spreads them over the threads by weight.
class HeavyGroups {
 public:
  explicit HeavyGroups(const SinkSetup& setup);

  // The records are complete, and need not last.
  void emitOrHold(Worker& worker, std::span<const uint8_t* const> records);
  // For after the phase that calls `emitOrHold`.
  std::optional<Phase> nextPhase() { return steps_.next(); }

 private:
  // What one task emits. Only its last record can weigh more than a task should.
  using Batch = std::span<uint8_t*>;

  struct Held {
    std::vector<Buffer> memory;
    std::vector<Batch> batches;
    size_t weight = 0;
  };

  size_t weightOf(const uint8_t* record) const;
  void planSteps();

  const SinkSetup& setup_;
  std::vector<RecordPart> collections_;
  Partials<Held> held_;
  std::vector<Batch> batches_;
  std::vector<std::unique_ptr<LargeCollection>> large_;
  Steps steps_;
};

}  // namespace fuseq
