#pragma once

#include <mutex>

#include "sinks/buckets.h"
#include "sinks/state_encoder.h"

namespace fuseq {

// The states that an aggregate's threads have written out, by the leading bits of their hashes. In the end each bucket
// is merged by one task, or split again if it is too large for that.
class SpilledGroups {
 public:
  SpilledGroups(const SinkSetup& setup, const RecordShape& shape) : setup_(setup), shape_(shape) {}

  // Writes out the records of one thread.
  class Writer {
   public:
    Writer(SpilledGroups& groups, Worker& worker, const uint8_t* emptyRecord);

    void add(const uint8_t* record) {
      if (++count_ % BLOCK_ROWS == 0) worker_.checkStop();
      const RecordShape& shape = groups_.shape_;
      shape.parts.empty() ? buckets_.add({record, shape.bytes}) : encoder_.add(record);
    }
    void finish();

   private:
    SpilledGroups& groups_;
    Worker& worker_;
    BucketWriter buckets_;
    StateEncoder encoder_;
    size_t count_ = 0;
  };

  // Whether records whose heaps take `heapBytes` must go through the disk. It is asked after the last row.
  bool areNeeded(size_t heapBytes) const;
  // Emits everything, once all records are written and the workers hold none.
  std::optional<Phase> nextPhase();

 private:
  std::shared_ptr<SpillFile> file();
  // All writers must deal by the same number, though the run's part of a shared limit changes.
  int bits();
  // About how many tasks' memory it would take to merge a bucket at once.
  size_t tasksFor(const Bucket& bucket) const;
  Phase emitFitting();
  Phase splitTheRest();
  void emit(Worker& worker, Bucket bucket) const;

  const SinkSetup& setup_;
  const RecordShape& shape_;
  std::mutex mutex_;
  std::optional<int> bits_;
  // Each round of splitting has its own, so that the earlier one goes.
  std::shared_ptr<SpillFile> file_;
  std::vector<Bucket> buckets_, fitting_;
  std::vector<std::vector<Bucket>> parts_;
  // It stays the same for a round, though other runs come and go.
  size_t taskBytes_ = 0;
  bool splitsNext_ = false;
};

// The work of a phase that reads or writes files, which keeps it off the calling thread.
inline int64_t blockingWork(int64_t records) { return std::max<int64_t>(records, 1 << 15); }

}  // namespace fuseq
