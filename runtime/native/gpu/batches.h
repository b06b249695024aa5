#pragma once

#include "gpu/lane.h"

// Batches of the first rows of a gathered chunk. Both wait for the lane.
namespace fuseq::gpu {

std::vector<BatchPtr> download(Lane& lane, const Chunk& chunk, const std::vector<ColumnType>& types, int64_t rows);

// Only the `shown` columns, which are numbers, come to the host.
BatchPtr leaveOnDevice(Lane& lane, Chunk chunk, const std::vector<ColumnType>& types, int64_t rows,
                       const std::vector<size_t>& shown);

}  // namespace fuseq::gpu
