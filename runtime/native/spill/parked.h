#pragma once

#include "spill/file.h"

namespace fuseq {

// Where the rows of a stub are. They can be read any number of times, and the file lives as long as a stub does.
struct Parked {
  std::shared_ptr<SpillFile> file;
  Extent extent;
};

// What a batch takes of the budget, or the one that it is a view of. It is 0 for a stub and for a view of an input.
size_t bytesOwned(const Batch& batch);
// What a batch takes once it is in memory.
inline size_t bytesLoaded(const Batch& batch) { return batch.parked ? batch.parked->extent.bytes : bytesOwned(batch); }

// Writes a batch that a stage gave, and returns a stub that has only its `rows`. A batch comes back as it is if
// writing would free nothing: a stub, a view of an input, or rows on the GPU. It blocks, so it belongs in a task.
BatchPtr park(const std::shared_ptr<SpillFile>& file, const BatchPtr& batch, const std::vector<ColumnType>& types);
// Reads the rows of a stub, for other stages to read. Any other batch comes back as it is.
BatchPtr unpark(Budget& budget, const BatchPtr& batch);

}  // namespace fuseq
