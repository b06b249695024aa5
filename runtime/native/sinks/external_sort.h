#pragma once

#include <atomic>
#include <mutex>

#include "sinks/run_merge.h"
#include "sinks/sort_buffer.h"

namespace fuseq {

// The records that threads collect to be sorted. While they fit, their owner sorts them where they are. Once any do
// not, all become sorted runs on disk, and it merges those.
class ExternalSort {
 public:
  // Adds the steps that take one round of the last merge. They must sort its ranges.
  using PlanRound = std::function<void(const RunMerge& round, Steps& steps)>;
  using Take = std::function<void(Worker&, ConstRecords)>;

  ExternalSort(const SinkSetup& setup, RecordFormat format, const RecordOrder& order, int64_t limit = INT64_MAX);

  const SinkSetup& setup;
  const RecordFormat format;
  const RecordOrder& order;
  const int64_t limit;

  SortBuffer& bufferOf(const Worker& worker) { return buffers_.of(worker, *this); }
  std::vector<SortBuffer*> buffers() const { return buffers_.all(); }

  bool spills() const { return spills_.load(std::memory_order_relaxed); }
  void startSpilling() { spills_ = true; }
  // After the last record: whether all can stay in memory, if each needs `workBytes` more, and `rowsAtOnce` of them
  // are emitted by a task.
  bool fitsInMemory(size_t workBytes, size_t rowsAtOnce) const;

  // Gives the phases that spill what is left and merge all. Whoever takes a round needs `workBytes` for each record.
  Steps::Source merge(size_t workBytes, PlanRound planRound);
  // The same, for tasks that each take a range and may emit.
  Steps::Source mergeInto(Take take);

  // Of all the runs, once the first phase of a merge has ended.
  int64_t records() const { return records_; }
  size_t bytes() const { return bytes_; }

  // For its parts. A slice is as much as a thread sorts at once, with the memory that this takes.
  size_t sliceBytes() const;
  void addRun(ConstRecords sorted);
  SpillFile& file() { return *file_; }

 private:
  std::optional<Phase> nextPhase(size_t workBytes, const PlanRound& planRound);
  void startMerge(size_t workBytes);
  void rewriteRound();

  Partials<SortBuffer> buffers_;
  std::optional<SpillFile> file_;
  std::atomic<bool> spills_{false};
  std::mutex mutex_;
  std::vector<SortedRun> runs_;
  std::atomic<size_t> runsMade_{0};
  int64_t records_ = 0;
  size_t bytes_ = 0;

  Steps steps_;
  std::optional<RunMerge> merge_;
  // What a merge has written so far, unless it is the last.
  std::optional<SortedRun> merged_;
};

}  // namespace fuseq
