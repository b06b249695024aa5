#pragma once

#include "abi_gpu_sort.h"
#include "gpu/lane.h"
#include "stage.h"

// Drives the kernels of codegen-gpu/sinks/sort*.ts.
namespace fuseq::gpu {

// Records side by side on the device. Once it is packed, their strings follow them.
struct Segment {
  DeviceBuffer memory;
  size_t count = 0;
  size_t stringBytes = 0;
};

// Some of the entries that `sortRecords` has made, and what their records' strings take.
struct Stretch {
  DeviceAddress entries;
  size_t count;
  size_t stringBytes;
};

// What records take on the device while they are sorted.
inline size_t sortingBytes(const StagePlan& plan, size_t count, size_t stringBytes) {
  return count * (plan.recordBytes + 2 * SORT_ENTRY_BYTES) + stringBytes;
}

// Queues their clearing.
DeviceBuffer newCounters(Lane& lane);

// Queues a sort, and gives its entries. Only the first `kept` are in order.
DeviceBuffer sortRecords(Lane& lane, const std::vector<Segment>& segments, size_t kept);

// It waits for the lane if the records have strings.
Stretch measure(Lane& lane, DeviceAddress entries, size_t count);

// These queue a copy that has its own strings.
Segment pack(Lane& lane, const Stretch& stretch);
Segment pack(Lane& lane, const Segment& loose);

}  // namespace fuseq::gpu
