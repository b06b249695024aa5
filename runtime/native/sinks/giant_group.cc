// A group whose states do not fit in memory together. Its large collections stay on disk, and the rest is merged as it
// is read.

#include <deque>

#include "sinks/spilled_collection.h"
#include "sinks/state_encoder.h"
#include "sinks/state_merger.h"
#include "spill/space.h"

namespace fuseq {
namespace {

class GiantGroup {
 public:
  GiantGroup(const SinkSetup& setup, const RecordShape& shape, Worker& worker)
      : setup_(setup), shape_(shape), worker_(worker), framing_(framingOf(shape)), empty_(setup, shape, worker) {
    size_t count = std::ranges::count_if(shape.parts, SpilledCollection::takes);
    for (const RecordPart& part : shape.parts) {
      auto& collection = collections_.emplace_back();
      if (SpilledCollection::takes(part)) collection.emplace(setup, part, file_, bucketBufferBytes(setup) / count);
    }
    startMerger();
  }

  // Emits the group of the bucket's first state. Gives the states of other keys, which have the same hash by chance.
  Bucket emit(const Bucket& bucket) {
    BucketWriter others(setup_.budget, file_, 0, 0, 0);
    bucket.read(setup_.budget, worker_, [&](Bytes states) {
      framing_.forEach(states, [&](Bytes state) { hasSameKey(state) ? merger_->add(state) : others.add(state); });
      merger_->decoder.merge();
      if (merger_->heap.held() > 2 * liveBytes_ + setup_.spill->taskBytes() / 4) dropGarbage();
    });
    uint8_t* record = merger_->records()[0];
    for (auto& collection : collections_) {
      if (collection) collection->endInput();
    }
    for (auto& collection : collections_) {
      if (collection) collection->finish(worker_, record);
    }
    worker_.emitRecords(&record, 1);
    return std::move(others.finish()[0]);
  }

 private:
  void startMerger() {
    merger_.emplace(setup_, shape_, worker_, 1, 0, [this](const RecordPart& part, Bytes section) {
      auto& collection = collections_[&part - shape_.parts.data()];
      if (collection) collection->add(section);
      return collection.has_value();
    });
  }

  bool hasSameKey(Bytes state) {
    if (!first_.data()) memcpy(first_.reserve(setup_.budget, state.size()), state.data(), state.size());
    auto isSame = [&](size_t offset, size_t bytes) {
      return memcmp(first_.data() + offset, state.data() + offset, bytes) == 0;
    };
    size_t keyBytes = 0;
    for (const RecordPart& key : shape_.keys()) {
      if (!isSame(key.offset, 8)) return false;
      keyBytes += loadUnaligned<uint64_t>(&state[key.offset]);
    }
    return isSame(8, 8 * shape_.keyWords) && isSame(shape_.bytes, keyBytes);
  }

  // Most strings and items that were read have lost to others, so the record starts again from its own state.
  void dropGarbage() {
    Buffer kept;
    size_t bytes = 0;
    StateEncoder(setup_.budget, shape_, empty_.data(), SIZE_MAX, false, [&](Bytes state) {
      memcpy(kept.reserve(setup_.budget, (bytes = state.size()) + STRING_PADDING), state.data(), state.size());
    }).add(merger_->records()[0]);
    startMerger();
    merger_->add({kept.data(), bytes});
    merger_->decoder.merge();
    liveBytes_ = merger_->heap.held();
  }

  const SinkSetup& setup_;
  const RecordShape& shape_;
  Worker& worker_;
  const Framing framing_;
  const EmptyRecord empty_;
  const std::shared_ptr<SpillFile> file_ = makeSpillFile(setup_);
  // One place for each part.
  std::deque<std::optional<SpilledCollection>> collections_;
  std::optional<StateMerger> merger_;
  Buffer first_;
  size_t liveBytes_ = 0;
};

}  // namespace

void emitGiantGroup(const SinkSetup& setup, const RecordShape& shape, Worker& worker, Bucket bucket) {
  while (bucket.count > 0) bucket = GiantGroup(setup, shape, worker).emit(bucket);
}

}  // namespace fuseq
