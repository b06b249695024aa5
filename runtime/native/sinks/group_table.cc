#include "sinks/group_table.h"

#include <algorithm>
#include <bit>

namespace fuseq {
namespace {

uint64_t hashOf(const uint8_t* record) { return loadUnaligned<uint64_t>(record); }

int64_t capacityFor(int64_t groups) { return std::bit_ceil<uint64_t>(std::max<int64_t>(2 * groups, 16)); }

}  // namespace

Groups::Groups(Budget& budget, size_t recordBytes) : GroupTable{}, budget_(budget), recordBytes_(recordBytes) {
  listed = listed_;
}

uint8_t* Groups::freeSlotFor(uint64_t hash) const {
  uint8_t* slot = homeOf(hash);
  while (hashOf(slot) != 0) slot = slot + recordBytes_ == end ? slots : slot + recordBytes_;
  return slot;
}

void Groups::clear() {
  memory_ = {};
  slots = end = nullptr;
  capacity_ = count = 0;
  listedCount = -1;
}

void Groups::useSlots(int64_t capacity) {
  capacity_ = capacity;
  slots = memory_.data();
  end = slots + capacity * recordBytes_;
  shift = 64 - std::countr_zero<uint64_t>(capacity);
}

void Groups::reset(int64_t groups, int sharedBits) {
  int64_t capacity = capacityFor(groups);
  memset(memory_.reserve(budget_, capacity * recordBytes_ + STRING_PADDING), 0, capacity * recordBytes_);
  useSlots(capacity);
  skip = sharedBits;
  count = 0;
}

int64_t Groups::capacityToGrowTo(int64_t groups) const {
  // While the table is in cache, spare slots cost little and save both copies and collisions.
  constexpr size_t kSmallBytes = 256 << 10;
  // The first size is for a block of rows, which are seldom all new.
  return capacityFor(capacity_ > 0 && memory_.size() < kSmallBytes ? 2 * groups : groups);
}

void Groups::grow(int64_t groups) {
  int64_t capacity = capacityToGrowTo(groups);
  const uint8_t* oldEnd = end;
  // Short strings are read from the record itself, hence the padding.
  Buffer old = std::exchange(memory_, Buffer(budget_, capacity * recordBytes_ + STRING_PADDING, true));
  useSlots(capacity);
  bool wasListed = listedCount == count;
  if (wasListed) listedCount = 0;
  for (const uint8_t* record = old.data(); record != oldEnd; record += recordBytes_) {
    if (hashOf(record) == 0) continue;
    uint8_t* slot = freeSlotFor(hashOf(record));
    for (size_t offset = 0; offset < recordBytes_; offset += 8) memcpy(slot + offset, record + offset, 8);
    if (wasListed) listed[listedCount++] = slot;
  }
}

size_t Groups::collect(int bits, uint64_t partition, Buffer& records, size_t used) const {
  if (capacity_ == 0) return used;
  uint64_t span = ~uint64_t{0} >> bits;
  uint64_t least = bits == 0 ? 0 : partition << (64 - bits);
  int64_t first = least >> shift;
  int64_t last = (least + span) >> shift;
  auto slotAt = [&](int64_t index) { return slots + (index & (capacity_ - 1)) * recordBytes_; };
  // Collisions push a record past its own slot, but never past a free one.
  while (last - first + 1 < capacity_ && hashOf(slotAt(last)) != 0) last++;

  auto* out = records.reserve<const uint8_t*>(budget_, 8 * (used + last - first + 1), 8 * used);
  for (int64_t index = first; index <= last; index++) {
    uint64_t hash = hashOf(out[used] = slotAt(index));
    used += (hash != 0) & (hash - least <= span);
  }
  return used;
}

}  // namespace fuseq
