#pragma once

#include "gpu/lane.h"

namespace fuseq::gpu {

// Makes a chunk of the rows that come out of a pass, in their order: see codegen-gpu/sinks/collect.ts.
class Collector {
 public:
  // Queues a kernel of `defineCollect`, whose outputs have these types.
  Collector(Lane& lane, const std::string& kernel, const std::vector<ColumnType>& types, const Rows& rows);

  // What one row takes on the device before it is gathered.
  static size_t rowBytes(const std::vector<ColumnType>& types);

  // The rest comes after the lane has been waited for.
  int64_t rows() const { return totals_.data<int64_t>()[0]; }
  // Of all columns. A chunk cannot have 2 GiB of them.
  size_t stringBytes() const;
  // Queues what fills the chunk, whose strings are its own. It has no table until it is sealed.
  Chunk gather();

 private:
  Lane& lane_;
  const std::vector<ColumnType>& types_;
  const int64_t count_;
  const size_t series_;
  DeviceBuffer arrays_;
  DeviceBuffer sums_;
  PinnedBuffer totals_;
};

}  // namespace fuseq::gpu
