#pragma once

#include "sinks/record_format.h"
#include "sinks/splitters.h"

namespace fuseq {

class ExternalSort;

struct RecordChunk {
  Buffer memory;
  size_t count = 0;
  // Once it is partitioned: where each partition's records end.
  std::vector<uint32_t> ends{};
};

// One thread's sort records. Under a limit, it keeps only those that can still be among the first.
class SortBuffer : public SortState {
 public:
  explicit SortBuffer(ExternalSort& sort);

  // The earlier records must be complete, as they may be moved or spilled.
  uint8_t* append(size_t count);
  void addCopies(ConstRecords records);
  // `fill(index, record)` makes each record, which takes about `bytesOf(index)` with its strings.
  template <typename BytesOf, typename Fill>
  void addEach(size_t count, BytesOf bytesOf, Fill fill);

  // Writes all that it holds as sorted runs.
  void spill();
  void forget();
  // For an owner that has copied them all.
  void dropStrings();

  bool spills() const;
  size_t count() const { return total_; }
  size_t bytes() const { return closedBytes_ + openChunkBytes_ + strings.bytes(); }

  std::vector<RecordChunk> chunks;
  // Those of the newest slice.
  Arena strings;

 private:
  // The chunks that make one run, which are few enough to be sorted in the memory of a task.
  struct Slice {
    size_t chunksEnd;
    Arena strings;
  };

  bool isPastLimit() const;
  bool hasPlaceFor(size_t count) const;
  size_t nextChunkBytes() const;
  void makeRoom(size_t count);
  void closeSlice();
  uint8_t* extend(size_t count);
  void keepOnlyFirst();

  ExternalSort& sort_;
  Budget& budget_;
  const size_t recordBytes_;
  std::vector<Slice> slices_;
  size_t total_ = 0, closedBytes_ = 0;
  size_t openCount_ = 0, openChunkBytes_ = 0;
};

template <typename BytesOf, typename Fill>
void SortBuffer::addEach(size_t count, BytesOf bytesOf, Fill fill) {
  constexpr size_t kBytesAtOnce = 16 << 10;
  for (size_t next = 0, end = 0; next < count;) {
    for (size_t bytes = 0; end < count && bytes < kBytesAtOnce;) bytes += std::max(recordBytes_, bytesOf(end++));
    for (uint8_t* record = append(end - next); next < end; record += recordBytes_) fill(next++, record);
  }
}

}  // namespace fuseq
