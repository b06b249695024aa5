#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "abi.h"
#include "columns/column.h"

namespace fuseq {

enum class SinkKind { collect, reduce, group, sort, window };

struct SortKey {
  size_t offset;
  std::optional<size_t> stringOffset;
  bool descending;
};

// A pipeline's generated functions, and what the runtime must know of it: see StageSpec in the contract.
struct StagePlan {
  // The stage that feeds this one, unless a table does.
  std::optional<size_t> upstream;
  std::vector<ColumnType> inputs;
  std::vector<ColumnType> outputs;
  size_t scratchBytes;

  SinkKind sink;
  std::vector<int64_t> aliases;
  size_t recordBytes;
  std::vector<size_t> stringOffsets;
  std::vector<SortKey> keys;
  std::vector<int64_t> settings;

  Consume consume;
  Initialize initialize;
  Merge merge;
  Output output;
  // Finds another of its functions by the name of its entry point, or gives null.
  std::function<void*(const char*)> findEntry;
};

struct QueryPlan {
  std::vector<ColumnType> parameters;
  std::vector<StagePlan> stages;
};

}  // namespace fuseq
