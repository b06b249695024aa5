#pragma once

#include "memory.h"

namespace fuseq::gpu {

// The records of a table, once they are on the host.
struct HauledRecords {
  Buffer records;
  // What their strings point into.
  std::vector<Buffer> heaps;
  int64_t count = 0;
  size_t recordBytes = 0;

  uint8_t* at(int64_t index) const { return records.data() + index * recordBytes; }
};

// All that an aggregate had on the device at one time.
struct Haul {
  HauledRecords groups, entries;
};

}  // namespace fuseq::gpu
