#pragma once

#include <deque>

#include "columns/column.h"

namespace fuseq {

// What a run-time filter did in one of the stages that it was sent to.
struct FilterFigures {
  size_t join;
  bool isBloom;
  std::atomic<int64_t> tested{0}, dropped{0};
};

// What is recorded of one stage. Times are nanoseconds from the start of the run.
struct StageFigures {
  StageFigures(Budget& run, bool countsBytes) : memory(&run), countsBytes(countsBytes) {}

  // Only a run that records memory allocates from it.
  Budget memory;
  const bool countsBytes;

  int64_t start = -1, end = -1, inputWait = 0;
  std::atomic<int64_t> busy{0};

  // Of what it has read from a table.
  std::atomic<int64_t> bitsIn{0};
  int64_t bitsOut = 0, rowsForwarded = 0;
  // What other stages had given when it finished.
  int64_t rowsFromStages = 0, bitsFromStages = 0;

  // These are null where they do not apply. See Strategy in the runtime's TypeScript.
  const char *builtSide = nullptr, *joinTable = "hash", *groupForm = nullptr;
  int64_t builtRows = 0;
  std::atomic<int64_t> spilledBytes{0};
  std::deque<FilterFigures> filters;
};

// The size of some rows in Arrow's form, without validity and dictionaries.
int64_t bitsOf(const Column& column, int64_t start, int64_t rows);
int64_t bitsOf(const Batch& batch, int64_t start, int64_t rows);
// The same for what a stage gives, which may lie on the GPU. It leaves out the columns that are aliases.
int64_t bitsOfOutput(const Batch& batch, const std::vector<ColumnType>& types);
int64_t bitsOfAliases(const Batch& batch, const Batch& source);

}  // namespace fuseq
