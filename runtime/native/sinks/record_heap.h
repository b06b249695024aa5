#pragma once

#include "sinks/record_shape.h"
#include "sinks/sink.h"

namespace fuseq {

// A copy of a string that a pick can later write over: see `fq_replaceString`.
Text keepWithRoom(Arena& arena, Bytes string);

// The record of no rows, which needs nothing of the worker once it is made. It is null if the sink has no use for one.
class EmptyRecord {
 public:
  EmptyRecord(const SinkSetup& setup, const RecordShape& shape, Worker& worker);
  const uint8_t* data() const { return record_.data(); }

 private:
  Buffer record_;
  Arena strings_;
};

// What the records of one thread point to: this arena, and the worker's lasting one.
class RecordHeap : public Arena {
 public:
  RecordHeap(const SinkSetup& setup, const RecordShape& shape, Worker& worker)
      : Arena(setup.budget), setup_(setup), shape_(shape), worker_(worker) {}

  void attach() { worker_.strings = static_cast<Arena*>(this); }
  size_t held() const { return bytes() + worker_.lasting.bytes(); }
  void release();

  // Whether records that take `beside` bytes themselves should be written out, rather than take `more` and a block.
  bool isPressed(size_t beside, size_t more) const;
  // Whether all threads could take this much at once.
  bool canAfford(size_t bytes) const;

  // Whether the strings that folds have dropped may be enough to pay for a pass over the records.
  bool isLittered(size_t recordsBytes) const {
    constexpr size_t kLittle = 256 << 10;
    return shape_.dropsStrings && !shape_.hasCollections && held() > 2 * live_ + recordsBytes + kLittle &&
           canAfford(held());
  }
  // Keeps only the strings of the records that `forEachRecord` visits.
  void sweep(const std::function<void(const std::function<void(uint8_t*)>&)>& forEachRecord);

 private:
  const SinkSetup& setup_;
  const RecordShape& shape_;
  Worker& worker_;
  size_t live_ = 0;
};

}  // namespace fuseq
