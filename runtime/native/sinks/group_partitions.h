#pragma once

#include <algorithm>
#include <span>

#include "memory.h"

namespace fuseq {

// Records of one row each, laid aside by the leading bits of their hashes, to be merged a partition at a time.
class GroupPartitions {
 public:
  static constexpr int kBits = 9;

  GroupPartitions(Budget& budget, size_t recordBytes)
      : recordBytes_(recordBytes),
        chunkRecords_(chunkRecordsFor(recordBytes)),
        memory_(budget),
        partitions_(size_t{1} << kBits) {}

  // A record whose hash is 0, as that of a free slot is.
  uint8_t* append(uint64_t hash) {
    Partition& partition = partitions_[hash >> (64 - kBits)];
    if (partition.next == partition.end) {
      partition.next = partition.chunks.emplace_back(memory_.allocate(chunkRecords_ * recordBytes_));
      partition.end = partition.next + chunkRecords_ * recordBytes_;
    }
    std::fill_n(partition.next, 8, 0);
    return std::exchange(partition.next, partition.next + recordBytes_);
  }

  // As `Groups::collect`.
  size_t collect(Budget& budget, int bits, size_t index, Buffer& records, size_t used) const {
    for (const Partition& partition : std::span(partitions_).subspan(index << (kBits - bits), 1 << (kBits - bits))) {
      size_t most = used + partition.chunks.size() * chunkRecords_;
      auto* out = records.reserve<const uint8_t*>(budget, 8 * most, 8 * used);
      forEachIn(partition, [&](const uint8_t* record) { out[used++] = record; });
    }
    return used;
  }

  template <typename Visit>
  void forEach(Visit visit) const {
    for (const Partition& partition : partitions_) forEachIn(partition, visit);
  }

  size_t bytes() const { return memory_.bytes(); }
  // What it takes once each partition has a record.
  static size_t leastBytes(size_t recordBytes) { return chunkRecordsFor(recordBytes) * recordBytes << kBits; }
  // About how many the fullest partition has.
  size_t mostRecords() const {
    size_t chunks = 0;
    for (const Partition& partition : partitions_) chunks = std::max(chunks, partition.chunks.size());
    return chunks * chunkRecords_;
  }

 private:
  static size_t chunkRecordsFor(size_t recordBytes) { return std::max<size_t>(4096 / recordBytes, 8); }

  struct Partition {
    uint8_t* next = nullptr;
    uint8_t* end = nullptr;
    std::vector<uint8_t*> chunks;
  };

  template <typename Visit>
  void forEachIn(const Partition& partition, Visit&& visit) const {
    for (uint8_t* chunk : partition.chunks) {
      const uint8_t* end = chunk == partition.chunks.back() ? partition.next : chunk + chunkRecords_ * recordBytes_;
      for (; chunk != end; chunk += recordBytes_) visit(chunk);
    }
  }

  const size_t recordBytes_, chunkRecords_;
  Arena memory_;
  std::vector<Partition> partitions_;
};

}  // namespace fuseq
