#pragma once

#include "sinks/sort_buffer.h"

namespace fuseq {

// The records of a sort or a window as the states that other processes take: they are flat.
class RecordStates {
 public:
  // `words` are all by which records are compared. The first `partitionKeys` of them make a state's key.
  RecordStates(const RecordFormat& format, std::vector<SortKey> words, size_t partitionKeys = 0)
      : format_(format), words_(std::move(words)), partitionKeys_(partitionKeys) {}

  void write(Budget& budget, ConstRecords records, std::vector<BatchPtr>& batches) const;
  // Checks a state, and makes a record of it.
  void read(Bytes state, uint8_t* record, Arena& strings) const;
  void absorb(const Morsel& states, SortBuffer& buffer) const;

 private:
  const RecordFormat& format_;
  const std::vector<SortKey> words_;
  const size_t partitionKeys_;
};

}  // namespace fuseq
