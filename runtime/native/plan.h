#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "abi.h"
#include "columns/column.h"

namespace fuseq {

// JavaScript feeds a `mapped` stage as it would a table, with what it makes of the `output` of the stage before.
enum class SourceKind { table, stages, join, repeat, mapped };

enum class SinkKind { collect, reduce, group, sort, window };

struct SortKey {
  size_t offset;
  std::optional<size_t> stringOffset;
  bool descending;
};

enum class JoinKind { inner, left, full, semi, anti, mark };

// A column of another stage, from which rows can be dropped unless a side of a join has their key.
struct FilterTarget {
  size_t key;
  size_t stage;
  size_t column;
};

struct JoinSide {
  std::vector<size_t> keys;
  // The columns that generated code reads.
  std::vector<size_t> reads;
  std::vector<FilterTarget> filters;
};

struct JoinPlan {
  JoinKind kind;
  JoinSide sides[2];
  bool matchNulls;
  bool ordered;
  // Null if equal keys are all that it takes.
  Match match;
};

// A pipeline's generated functions, and what the runtime must know of it: see StageSpec in the contract.
struct StagePlan {
  SourceKind source;
  // The stages that feed this one in turn, or the two sides of its join, or none if a table does.
  std::vector<size_t> upstreams;
  std::optional<JoinPlan> join;
  bool dropsRows;
  bool takesFilters;
  std::optional<std::vector<size_t>> forwards;
  std::vector<ColumnType> inputs;
  std::vector<ColumnType> outputs;
  size_t scratchBytes;

  SinkKind sink;
  std::vector<int64_t> aliases;
  size_t recordBytes;
  std::vector<size_t> stringOffsets;
  std::vector<SortKey> keys;
  std::vector<int64_t> settings;
  size_t keyWords;
  bool isIntegerKey;
  std::vector<size_t> codedColumns;

  Consume consume;
  Initialize initialize;
  Merge merge;
  Combine combine;
  Output output;
  // Finds another of its functions by the name of its entry point, or gives null.
  std::function<void*(const char*)> findEntry;
};

struct QueryPlan {
  std::vector<ColumnType> parameters;
  std::vector<StagePlan> stages;
};

}  // namespace fuseq
