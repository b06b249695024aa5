#pragma once

#include <algorithm>

#include "columns/column.h"

namespace fuseq {

// Where a join stopped in the middle of a block.
struct ProbeState;
class Piece;

// A run of rows of one batch: what one task takes through a pipeline.
struct Morsel {
  BatchPtr batch;
  int64_t start;
  int64_t rows;
  // Of its first row, in the stage's whole input.
  int64_t position;
  // Set by a task that gave up before the end, as it had made enough rows. The rest is left here.
  std::shared_ptr<ProbeState> unfinished{};
  // Set in place of `batch` if the task decodes the rows itself.
  std::shared_ptr<Piece> piece{};
};

// Appends even pieces of at most `mostRows`, of whole blocks where they are large enough.
template <typename Morsels>
void splitInto(Morsels& pieces, const Morsel& whole, int64_t mostRows) {
  if (whole.rows == 0) return;
  int64_t count = (whole.rows + mostRows - 1) / mostRows;
  int64_t size = (whole.rows + count - 1) / count;
  size = std::min((size + BLOCK_ROWS - 1) / BLOCK_ROWS * BLOCK_ROWS, mostRows);
  for (int64_t offset = 0; offset < whole.rows; offset += size) {
    pieces.push_back({whole.batch, whole.start + offset, std::min(size, whole.rows - offset), whole.position + offset});
  }
}

}  // namespace fuseq
