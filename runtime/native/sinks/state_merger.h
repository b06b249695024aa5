#pragma once

#include "sinks/buckets.h"
#include "sinks/group_table.h"
#include "sinks/state_decoder.h"

namespace fuseq {

inline Framing framingOf(const RecordShape& shape) {
  Framing framing{shape.bytes};
  for (const RecordPart& part : shape.parts) framing.lengthOffsets.push_back(part.offset);
  return framing;
}

// One task's merge of spilled states. While it lasts, nothing else may be in the worker's lasting arena.
class StateMerger {
 public:
  // For up to `groups`, whose hashes share their first `sharedBits`.
  StateMerger(const SinkSetup& setup, const RecordShape& shape, Worker& worker, int64_t groups, int sharedBits,
              StateDecoder::Divert divert = nullptr)
      : heap(setup, shape, worker),
        decoder(setup, shape, worker, std::move(divert)),
        setup_(setup),
        table_(setup.budget, shape.bytes) {
    heap.attach();
    if (setup.plan.sink == SinkKind::group) {
      table_.reset(groups, std::min(sharedBits, 63));
      worker.state = static_cast<GroupTable*>(&table_);
      return;
    }
    total_ = Buffer(setup.budget, shape.bytes + STRING_PADDING, true);
    worker.state = total_.data();
    setup.plan.initialize(&worker);
  }
  ~StateMerger() { heap.release(); }

  // As `StateDecoder::add`.
  void add(Bytes state) {
    if (table_.slots) __builtin_prefetch(table_.homeOf(loadUnaligned<uint64_t>(state.data())));
    decoder.add(state);
  }

  std::span<uint8_t*> records() {
    auto** records = list_.reserve<uint8_t*>(setup_.budget, 8 * (table_.count + 1));
    size_t count = 0;
    if (total_.data()) records[count++] = total_.data();
    // With no branch, as a slot is as likely to be free as not.
    for (uint8_t* slot = table_.slots; slot != table_.end; slot += setup_.plan.recordBytes) {
      records[count] = slot;
      count += loadUnaligned<uint64_t>(slot) != 0;
    }
    return {records, count};
  }

  RecordHeap heap;
  StateDecoder decoder;

 private:
  const SinkSetup& setup_;
  Groups table_;
  Buffer total_, list_;
};

// Emits the rows of a bucket that has one hash and is too large for memory.
void emitGiantGroup(const SinkSetup& setup, const RecordShape& shape, Worker& worker, Bucket bucket);

}  // namespace fuseq
