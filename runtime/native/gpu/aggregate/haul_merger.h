#pragma once

#include "gpu/aggregate/haul.h"
#include "sinks/group_table.h"
#include "sinks/heavy_groups.h"

namespace fuseq::gpu {

// A fold whose values the device counts in its second table.
struct Collection {
  // One of the COLLECTS_ constants.
  size_t kind;
  size_t offset;
  // The bits of a sketch, or how many items are kept.
  int64_t size;
  bool descending;
};

// Turns hauls into rows. Their records are laid out as the CPU's, so its generated code merges and emits them.
class HaulMerger {
 public:
  HaulMerger(const SinkSetup& setup, std::vector<Collection> collections, std::vector<Haul> hauls);

  std::optional<Phase> nextPhase() { return steps_.next(); }

 private:
  struct Space {
    Space(Budget& budget, size_t recordBytes) : table(budget, recordBytes), strings(budget) {}
    Groups table;
    Arena strings;
    Buffer records;
  };

  // The records of a haul by the leading bits of their hashes.
  struct Partitions {
    Buffer records;
    std::vector<size_t> ends;
  };

  Space& spaceOf(Worker& worker);
  Phase collect();
  void collectPart(Worker& worker, const Haul& haul, size_t part, size_t parts);
  void reduce(Worker& worker);
  Phase emitAsTheyAre();
  void partition(size_t haul);
  void mergePartition(Worker& worker, size_t partition);

  const SinkSetup setup_;
  const std::vector<Collection> collections_;
  const std::vector<Haul> hauls_;
  int64_t groups_ = 0;
  int bits_ = 0;
  std::vector<Partitions> partitions_;
  Partials<Space> spaces_;
  HeavyGroups heavy_;
  Steps steps_;
};

}  // namespace fuseq::gpu
