#pragma once

#include <cstdint>

#include "columns/column.h"

namespace fuseq {

// The half of a group table that does not depend on its keys: memory, growth and scanning. Records
// lie in the order of their hashes, so growing is a sequential copy and a partition is a stretch of slots.
class alignas(64) Groups : public GroupTable {
 public:
  Groups(Budget& budget, size_t recordBytes);

  // Makes room for this many more groups, and says whether the records moved.
  bool reserve(int64_t more) {
    if (2 * (count + more) <= capacity_) return false;
    grow(count + more);
    return true;
  }

  // What `reserve` would take.
  size_t bytesToReserve(int64_t more) const {
    return 2 * (count + more) <= capacity_ ? 0 : capacityToGrowTo(count + more) * recordBytes_;
  }
  size_t bytes() const { return memory_.size(); }

  template <typename Visit>
  void forEach(Visit visit) const {
    for (uint8_t* record = slots; record != end; record += recordBytes_) {
      if (loadUnaligned<uint64_t>(record) != 0) visit(record);
    }
  }

  uint8_t* homeOf(uint64_t hash) const { return slots + (hash << skip >> shift) * recordBytes_; }
  // The slot for a group that is not there yet. There must be room.
  uint8_t* freeSlotFor(uint64_t hash) const;
  // Gives back its memory. It then lists no groups.
  void clear();

  // Empties it, with room for `groups` whose hashes share their first `sharedBits`.
  void reset(int64_t groups, int sharedBits);

  // Appends the records of one of 2^bits partitions to `records`, which holds `used` of them. Gives the new number.
  size_t collect(int bits, uint64_t partition, Buffer& records, size_t used) const;

 protected:
  Budget& budget_;
  const size_t recordBytes_;

 private:
  void useSlots(int64_t capacity);
  int64_t capacityToGrowTo(int64_t groups) const;
  void grow(int64_t groups);

  int64_t capacity_ = 0;
  Buffer memory_;
  uint8_t* listed_[FEW_GROUPS];
};

}  // namespace fuseq
