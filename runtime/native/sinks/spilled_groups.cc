#include "sinks/spilled_groups.h"

#include "sinks/state_merger.h"
#include "spill/space.h"

namespace fuseq {

SpilledGroups::Writer::Writer(SpilledGroups& groups, Worker& worker, const uint8_t* emptyRecord)
    : groups_(groups),
      worker_(worker),
      buckets_(groups.setup_.budget, groups.file(), 0, groups.bits(), bucketBufferBytes(groups.setup_)),
      encoder_(groups.setup_.budget, groups.shape_, emptyRecord,
               std::min<size_t>(groups.setup_.spill->taskBytes() / 32, 64 << 10), groups.setup_.share.seed.has_value(),
               [this](Bytes state) {
                 worker_.checkStop();
                 buckets_.add(state);
               }) {}

void SpilledGroups::Writer::finish() {
  std::vector<Bucket> written = buckets_.finish();
  std::lock_guard lock(groups_.mutex_);
  groups_.buckets_.resize(written.size(), Bucket{groups_.file_});
  for (size_t index = 0; index < written.size(); index++) groups_.buckets_[index].add(written[index]);
}

std::shared_ptr<SpillFile> SpilledGroups::file() {
  std::lock_guard lock(mutex_);
  return file_ ? file_ : file_ = makeSpillFile(setup_);
}

int SpilledGroups::bits() {
  std::lock_guard lock(mutex_);
  if (!bits_) bits_ = shape_.keyWords == 0 ? 0 : BucketWriter::bitsFor(bucketBufferBytes(setup_));
  return *bits_;
}

bool SpilledGroups::areNeeded(size_t heapBytes) const {
  // Uniting tallies, joining items and giving states all make copies. Absorbed tallies have no slack to count on.
  size_t copies = shape_.doubles;
  if (std::ranges::any_of(shape_.parts, &RecordPart::isItems) || (setup_.share.givesStates && shape_.hasCollections))
    copies = 2;
  if (setup_.share.takesStates && shape_.doubles) copies = 3;
  return file_ || (setup_.spill && setup_.spill->shouldSpill(0, copies * heapBytes));
}

size_t SpilledGroups::tasksFor(const Bucket& bucket) const {
  // A table has up to four slots for a record. Sections are copied to the heap and to the output, and tallies spread.
  size_t sectionBytes = bucket.bytes - bucket.count * shape_.bytes;
  size_t bytes = bucket.count * (5 * shape_.bytes + 8) + sectionBytes * (shape_.doubles ? 10 : 4);
  if (shape_.hasCollections) bytes += bucket.count * shape_.parts.size() * 64;
  return bytes / taskBytes_ + 1;
}

std::optional<Phase> SpilledGroups::nextPhase() {
  file_ = nullptr;
  if (std::exchange(splitsNext_, !splitsNext_)) return splitTheRest();
  for (auto& parts : std::exchange(parts_, {})) std::ranges::move(parts, std::back_inserter(buckets_));
  std::erase_if(buckets_, [](const Bucket& bucket) { return bucket.count == 0; });
  if (!buckets_.empty()) return emitFitting();
  splitsNext_ = false;
  return std::nullopt;
}

Phase SpilledGroups::emitFitting() {
  constexpr size_t kLeastBytes = 16 << 10, kMostBytes = 64 << 20;
  taskBytes_ = std::clamp(setup_.spill->taskBytes(), kLeastBytes, kMostBytes);
  int64_t records = 0;
  fitting_.clear();
  for (Bucket& bucket : std::exchange(buckets_, {})) {
    records += bucket.count;
    size_t tasks = tasksFor(bucket);
    if (tasks == 1 || !bucket.hasOneHash() || !setup_.share.givesStates) {
      (tasks == 1 || bucket.hasOneHash() ? fitting_ : buckets_).push_back(std::move(bucket));
      continue;
    }
    // The states of a giant group need not all be merged, so tasks share them.
    int64_t share = bucket.bytes / tasks + 1;
    for (size_t next = 0; next < bucket.extents.size();) {
      Bucket& piece = fitting_.emplace_back(Bucket{bucket.file});
      while (next < bucket.extents.size() && piece.bytes < share)
        piece.bytes += piece.extents.emplace_back(bucket.extents[next++]).bytes;
      piece.count = std::min<int64_t>(bucket.count, piece.bytes / shape_.bytes);
    }
  }
  return {fitting_.size(), blockingWork(records),
          [this](Worker& worker, size_t task) { emit(worker, std::move(fitting_[task])); }};
}

Phase SpilledGroups::splitTheRest() {
  int64_t records = 0;
  for (const Bucket& bucket : buckets_) records += bucket.count;
  fitting_ = std::exchange(buckets_, {});
  parts_.resize(fitting_.size());
  auto split = [this](Worker& worker, size_t task) {
    Bucket bucket = std::move(fitting_[task]);
    // Some to spare, so that few come out too large again.
    parts_[task] = splitBucket(setup_, worker, bucket, framingOf(shape_), tasksFor(bucket) * 5 / 4, file());
  };
  return {fitting_.size(), blockingWork(records), split, false};
}

void SpilledGroups::emit(Worker& worker, Bucket bucket) const {
  if (!setup_.share.givesStates && tasksFor(bucket) > 1)
    return emitGiantGroup(setup_, shape_, worker, std::move(bucket));
  StateMerger merger(setup_, shape_, worker, bucket.count, bucket.sharedBits());
  Framing framing = framingOf(shape_);
  bucket.read(setup_.budget, worker, [&](Bytes states) {
    framing.forEach(states, [&](Bytes state) { merger.add(state); });
    merger.decoder.merge();
  });
  std::span<uint8_t*> records = merger.records();
  if (setup_.share.givesStates) return giveStates(setup_, shape_, worker, records);
  worker.emitRecords(records.data(), records.size());
}

}  // namespace fuseq
