#pragma once

#include "sinks/group_codes.h"
#include "sinks/group_pages.h"
#include "sinks/group_partitions.h"
#include "sinks/group_table.h"
#include "sinks/spilled_groups.h"

namespace fuseq {

// What the threads of a group sink share.
struct SharedGroups {
  explicit SharedGroups(const SinkSetup& setup) : shape(setup.plan), spilled(setup, shape) {}

  const RecordShape shape;
  SpilledGroups spilled;
  uint64_t seed = 0;
  // Held by a thread that takes much of the room that is left.
  std::mutex growing;
};

// The groups of one thread. They start in a hash table, and as the rows show what suits them, they
// move to an array if the keys are dense, or rows are laid aside in partitions if few share a group.
// When memory is short they are written out, and it starts afresh.
class ThreadGroups : public Groups {
 public:
  ThreadGroups(const SinkSetup& setup, SharedGroups& shared, Worker& worker);

  // See `findCodedGroups`, `locateGroups` and `rememberGroups` in the ABI.
  bool findByCodes(BlockSource& source, Selection rows, uint8_t** records);
  bool locate(Selection rows, const uint64_t* const* words, uint64_t* hashes, uint8_t** records);
  void remember(int64_t rowCount, uint8_t* const* records);

  // Whether all its groups are in pages, or are few enough to be put there.
  bool canUsePages() const { return pages || (!hasTriedPages_ && looksDense()); }
  void moveToPages();
  // These may run on any thread, whose `worker` they are given. The first spills if a table would not fit.
  void moveToTable(Worker& worker);
  void spill(Worker& worker);

  void absorb(const Morsel& states);
  // Without those of its heap.
  size_t bytesOfRecords() const {
    return bytes() + (pages ? pages->bytes() : 0) + (partitions ? partitions->bytes() : 0);
  }

  RecordHeap heap;
  std::optional<GroupPages> pages;
  std::optional<GroupPartitions> partitions;
  int64_t rowsInPartitions = 0;

 private:
  std::optional<double> expectedRows() const;
  bool isWorthPages(uint64_t slots, uint64_t span) const;
  bool looksDense() const;
  bool locateInPages(Selection rows, const uint64_t* words, uint8_t** records);
  int64_t roomWanted(int64_t rowCount) const;
  void reviewPartitioning();
  void hashRows(Selection rows, const uint64_t* const* words, uint64_t* hashes);

  // Whether it should spill, rather than take `more` bytes.
  bool isPressed(size_t more) const;
  void reviewMemory();
  void makeRoom(int64_t rowCount);
  void leavePages();

  const SinkSetup& setup_;
  SharedGroups& shared_;
  Worker& worker_;
  const EmptyRecord empty_;
  Buffer stableWords_;
  bool hasTriedPages_;
  int64_t rowsSeen_ = 0;
  // Unlike that, these go on after a spill.
  int64_t blocks_ = 0, rowsInBlocks_ = 0;

  bool isPartitioning_ = false;
  // Rows that went to the table, and the groups that it had, since partitioning began.
  int64_t sampledRows_ = 0, groupsBefore_ = 0;
  int64_t justLaidAside_ = 0;

  GroupCodes codes_;
  bool hasCodes_ = false;
};

}  // namespace fuseq
