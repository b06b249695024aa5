#pragma once

#include "sinks/record_format.h"
#include "sinks/sink.h"
#include "spill/file.h"

namespace fuseq {

// Flat records in order. They lie end to end in some extents of a spill file, and none is in two of those.
struct SortedRun {
  std::vector<Extent> extents;
  int64_t records = 0;
  size_t bytes = 0;
  // Of one record.
  size_t mostBytes = 0;

  void append(const SortedRun& later);
};

// With `mapping`, the file has one writer and is mapped there, and the records point at their strings in it.
SortedRun writeRun(const SinkSetup& setup, const RecordFormat& format, ConstRecords records, SpillFile& file,
                   const uint8_t* mapping = nullptr);

// The next records of a run, of which it holds as many as it is told to.
class RunCursor {
 public:
  explicit RunCursor(SortedRun run) : run_(std::move(run)) {}

  std::span<uint8_t*> records() const { return {list_.data<uint8_t*>() + next_, count_ - next_}; }
  // Of those records.
  size_t bytesAtHand() const { return next_ == count_ ? 0 : data_.data() + loaded_ - records().front(); }
  size_t capacity() const { return data_.size(); }
  bool hasUnread() const { return start_ + loaded_ < run_.bytes; }

  void skip(size_t count);
  // Reads about `bytes` from the next record on, and at least that one. What lies before it leaves the disk.
  void load(Budget& budget, const RecordFormat& format, SpillFile& file, size_t bytes);

 private:
  void discardBefore(SpillFile& file, size_t offset);

  SortedRun run_;
  // The first extent that is still on disk, and where in the run it starts.
  size_t extent_ = 0, extentStart_ = 0;
  // The part of the run that `data_` has whole records of.
  size_t start_ = 0, loaded_ = 0;
  Buffer data_, list_;
  size_t next_ = 0, count_ = 0;
};

}  // namespace fuseq
