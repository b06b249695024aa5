#pragma once

#include "sinks/group_codes.h"
#include "sinks/group_pages.h"
#include "sinks/group_partitions.h"
#include "sinks/group_table.h"
#include "sinks/sink.h"

namespace fuseq {

// The groups of one thread. They start in a hash table, and as the rows show what suits them, they
// move to an array if the keys are dense, or rows are laid aside in partitions if few share a group.
class ThreadGroups : public Groups {
 public:
  ThreadGroups(const SinkSetup& setup, uint64_t seed, Worker& worker);

  // See `findCodedGroups`, `locateGroups` and `rememberGroups` in the ABI.
  bool findByCodes(BlockSource& source, Selection rows, uint8_t** records);
  bool locate(Selection rows, const uint64_t* const* words, uint64_t* hashes, uint8_t** records);
  void remember(int64_t rowCount, uint8_t* const* records);

  // Whether all its groups are in pages, or are few enough to be put there.
  bool canUsePages() const { return pages || (!hasTriedPages_ && looksDense()); }
  void moveToPages();
  void moveToTable();

  Arena strings;
  std::optional<GroupPages> pages;
  std::optional<GroupPartitions> partitions;
  int64_t rowsInPartitions = 0;

 private:
  bool isWorthPages(uint64_t slots, uint64_t span) const;
  bool looksDense() const;
  bool locateInPages(Selection rows, const uint64_t* words, uint8_t** records);
  int64_t roomWanted(int64_t rowCount) const;
  void reviewPartitioning();

  const SinkSetup& setup_;
  const uint64_t seed_;
  Buffer emptyRecord_;
  bool hasTriedPages_;
  int64_t rowsSeen_ = 0;

  bool isPartitioning_ = false;
  // Rows that went to the table, and the groups that it had, since partitioning began.
  int64_t sampledRows_ = 0, groupsBefore_ = 0;
  int64_t justLaidAside_ = 0;

  GroupCodes codes_;
  bool hasCodes_ = false;
};

}  // namespace fuseq
