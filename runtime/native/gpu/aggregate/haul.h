#pragma once

#include "memory.h"

namespace fuseq::gpu {

// The records of a table, once they are on the host.
struct HauledRecords {
  Buffer records, heap;
  int64_t count = 0;
  size_t recordBytes = 0;
  // Where the heap was on the device, which is where the records' strings point at first.
  uint64_t deviceHeap = 0;

  uint8_t* at(int64_t index) const { return records.data() + index * recordBytes; }
  const uint8_t* onHost(uint64_t address) const { return heap.data() + (address - deviceHeap); }
};

// All that an aggregate had on the device at one time.
struct Haul {
  HauledRecords groups, entries;
};

}  // namespace fuseq::gpu
