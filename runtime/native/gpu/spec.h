#pragma once

#include <optional>
#include <string>
#include <vector>

#include "columns/column.h"

// What the manifest says of a stage that runs on the GPU: see placement.ts in the contract.
namespace fuseq::gpu {

struct ColumnUse {
  bool values = false;
  bool validity = false;
  size_t derived = 0;
  bool derivingNeedsHeap = false;
};

struct OperatorSpec {
  std::string kind;
  std::vector<int64_t> settings;
};

struct StageSpec {
  std::vector<ColumnUse> reads;
  std::optional<OperatorSpec> join;
  OperatorSpec sink;
  size_t stagedInputBytes;
  size_t stagedOutputBytes;
};

}  // namespace fuseq::gpu
