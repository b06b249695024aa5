#pragma once

#include "sinks/external_sort.h"
#include "sinks/window_ranks.h"
#include "spill/mapping.h"

namespace fuseq {

// A partition that goes on from one round of a merge to the next. It is copied to memory, and to files if it outgrows
// that. Those are mapped, so that generated code walks either alike.
class GatheredPartition {
 public:
  // `sort` has all the window's records.
  GatheredPartition(const ExternalSort& sort, size_t workBytes);

  void append(RecordList records);
  // Must follow the last of them.
  void close();

  const uint8_t* first() const { return first_; }
  RecordList records() const;
  size_t bytes() const { return bytes_; }
  bool isMapped() const { return files_.has_value(); }
  // Frees the memory that a mapped one takes, with the results in it.
  void dropPages();

 private:
  // It is never empty, as only a write makes the file.
  struct MappedFile {
    MappedFile(const SinkSetup& setup, size_t mostBytes);

    SpillFile file;
    PrivateMapping mapping;
  };
  struct Files {
    Files(const ExternalSort& sort);

    MappedFile records, list;
  };

  void write(RecordList records);

  const ExternalSort& sort_;
  const size_t workBytes_;
  Arena firstCopy_, copies_;
  uint8_t* first_ = nullptr;
  Buffer list_;
  size_t count_ = 0, bytes_ = 0;
  std::optional<Files> files_;
};

}  // namespace fuseq
