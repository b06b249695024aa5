#pragma once

#include <cstddef>

#include "abi_arrays.h"
#include "worker.h"

namespace fuseq {

// One version of a list of records. Expressions are pure, so writing a record leaves the old version readable: the new
// one takes over its memory, and the old one keeps just the record that differs.
struct Records {
  uint8_t* data;
  // How many records any list has that shares this version. Only the longest can grow in place.
  int64_t used;
  int64_t capacity;
  // If `data` is null: the version that took it, and how this one differs.
  Records* newer;
  int64_t index;
  const uint8_t* record;
};

static_assert(offsetof(Records, data) == RECORDS_DATA_OFFSET && offsetof(Records, used) == RECORDS_USED_OFFSET &&
              offsetof(Records, capacity) == RECORDS_CAPACITY_OFFSET);

// Uninitialized and aligned memory in the block arena.
template <typename T>
T* allocateInBlock(Context* context, size_t count, size_t extraBytes = 0) {
  uint8_t* bytes = static_cast<Worker*>(context)->arena.allocate(*context, count * sizeof(T) + extraBytes + 7);
  return reinterpret_cast<T*>((reinterpret_cast<uintptr_t>(bytes) + 7) & ~uintptr_t{7});
}

inline Records* newRecords(Context* context, int64_t used, int64_t capacity, int64_t size) {
  Records* records = allocateInBlock<Records>(context, 1, capacity * size);
  *records = {reinterpret_cast<uint8_t*>(records + 1), used, capacity, nullptr, 0, nullptr};
  return records;
}

// The first `count` records, side by side.
const uint8_t* contentsOf(Context* context, void* records, int64_t count, int64_t size);

}  // namespace fuseq
