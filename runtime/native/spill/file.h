#pragma once

#include <atomic>
#include <exception>
#include <mutex>

#include "columns/column.h"

namespace fuseq {

class SpillSpace;
struct StageFigures;

// Where some bytes lie in a spill file.
struct Extent {
  int64_t offset = 0;
  int64_t bytes = 0;
};

// A temporary file that goes with its object. Any threads may use it at once. Calls block, so they belong in tasks.
class SpillFile {
 public:
  // The file itself is made at the first write. `figures` may be null.
  SpillFile(SpillSpace& space, StageFigures* figures) : space_(space), figures_(figures) {}
  ~SpillFile();

  // Writes the parts end to end.
  Extent append(std::span<const Bytes> parts);
  Extent append(Bytes bytes) { return append({&bytes, 1}); }
  void read(Extent extent, void* target) const;
  // Gives the disk back bytes that will not be read again.
  void discard(Extent extent);

  SpillSpace& space() const { return space_; }
  int64_t size() const { return size_; }
  int descriptor() const { return descriptor_; }

 private:
  SpillSpace& space_;
  StageFigures* const figures_;
  std::once_flag opened_;
  int descriptor_ = -1;
  std::exception_ptr refusal_;
  std::atomic<int64_t> size_{0}, discarded_{0};
};

}  // namespace fuseq
