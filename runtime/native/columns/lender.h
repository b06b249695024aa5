#pragma once

#include <optional>

#include "columns/column.h"

namespace fuseq {

// The input of a task, as far as its output can read that later or point into it, and so need not copy at once.
struct Lender {
  // Null if the task decodes its rows itself.
  BatchPtr batch;
  // Which of the stage's inputs is the first column of `batch`.
  size_t firstInput = 0;
  // The table of a join, which holds the strings of all other inputs.
  std::shared_ptr<const void> table;
  // Whether the output may hold on to both.
  bool mayBeKept = false;
  // The array that generated code was last given for each input.
  std::vector<const void*> arrays;

  // The bytes of a column of `batch` from `values` on, or none if they lie elsewhere.
  Bytes bytesFrom(const void* values) const;

  // Where strings stay as long as what they were read from.
  struct Home {
    uintptr_t start = 0, size = 0;
    bool isTable = false;

    bool has(const Text& text) const { return reinterpret_cast<uintptr_t>(text.bytes) - start < size; }
  };
  // Its size is 0 unless `texts` is the array of an input.
  Home homeOf(const void* texts) const;
};

// A batch that points into a task's input.
struct BorrowingBatch : Batch {
  std::shared_ptr<const void> input, table;
};

}  // namespace fuseq
