#pragma once

#include "abi_gpu_aggregate.h"
#include "gpu/aggregate/haul.h"
#include "gpu/driver/session.h"

namespace fuseq::gpu {

struct TableShape {
  size_t recordBytes;
  std::vector<size_t> stringOffsets;
  // Some strings are those of states, which come and go. The others are keys.
  bool changesStrings;
};

struct TableKernels {
  Kernel enterRecords, keepStrings;
};

// The native half of a `DeviceTable`. But for `keepListed`, it may be called only while no kernel uses the table.
class ResidentTable {
 public:
  // It is ready for the later work of the stream.
  ResidentTable(Session& session, Stream& stream, TableKernels kernels, TableShape shape, int64_t capacity,
                uint64_t seed);

  DeviceAddress address() const { return header_.address(); }
  size_t bytes() const { return slots_.size() + records_.size() + heap_.size(); }
  // Copies the strings that the listed records have taken from a chunk.
  void keepListed(Stream& stream, DeviceAddress notes, DeviceAddress list, int64_t most) const;

  // Learns what the kernels have done. What follows needs it first.
  void refresh(Stream& stream);
  int64_t count() const { return table().count; }
  DeviceAddress records() const { return records_.address(); }
  // Enlarges what has run out, and says whether it could with at most `allowance` bytes more at any time.
  bool grow(Stream& stream, size_t allowance);
  HauledRecords haul(Stream& stream, Budget& budget);
  // After a haul. It then has room for at least one record more.
  void clear(Stream& stream);

 private:
  DeviceTable& table() const { return *mirror_.data<DeviceTable>(); }
  Grid gridFor(int64_t count) const;
  size_t bytesFor(int64_t capacity) const;
  void resize(Stream& stream, int64_t capacity);
  bool growRecords(Stream& stream, size_t allowance);
  bool growHeap(Stream& stream, size_t allowance);
  int64_t liveBytes(Stream& stream);
  void moveStrings(Stream& stream, DeviceAddress heap, int64_t bytes);
  void fetchPart(Stream& stream, Budget& budget, HauledRecords& hauled, int64_t first);
  void send(Stream& stream);

  Session& session_;
  const TableKernels kernels_;
  const TableShape shape_;
  PinnedBuffer mirror_;
  DeviceBuffer header_, slots_, records_, heap_;
};

}  // namespace fuseq::gpu
