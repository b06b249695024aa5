#pragma once

#include "sinks/record_order.h"
#include "sinks/sink.h"

namespace fuseq {

struct RecordChunk {
  Buffer memory;
  size_t count = 0;
  // Once it is partitioned: where each partition's records end.
  std::vector<uint32_t> ends{};
};

// One thread's sort records. Under a limit, it keeps only those that can still be among the first.
class SortBuffer : public SortState {
 public:
  SortBuffer(const SinkSetup& setup, const RecordOrder& order);

  uint8_t* append(size_t count);

  std::vector<RecordChunk> chunks;
  Arena strings;

 private:
  uint8_t* extend(size_t count);
  void keepOnlyFirst();

  const SinkSetup& setup_;
  const RecordOrder& order_;
  size_t total_ = 0;
};

}  // namespace fuseq
