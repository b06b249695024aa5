#include "sinks/spilled_collection.h"

#include "sinks/items.h"
#include "sinks/quantile.h"
#include "sinks/state_decoder.h"
#include "sinks/tally.h"
#include "sinks/value_list.h"
#include "spill/space.h"

namespace fuseq {
namespace {

using namespace tallies;

// The bytes of a string follow.
struct SpilledEntry {
  uint64_t hash;
  int64_t count;
  uint64_t wordOrLength;
};

// A tally of one entry that claims the size of all. The bytes of a string follow.
struct TallyAnswer {
  Table table;
  Entry mode;
  TalliedString string;
};

}  // namespace

SpilledCollection::SpilledCollection(const SinkSetup& setup, const RecordPart& part,
                                     const std::shared_ptr<SpillFile>& file, size_t bufferBytes)
    : setup_(setup),
      part_(part),
      writer_(setup.budget, file, 0, part.isTally() ? BucketWriter::bitsFor(bufferBytes) : 0, bufferBytes) {}

void SpilledCollection::add(Bytes section) {
  if (section.empty()) return;
  if (!part_.isTally()) return writer_.add(0, section);
  forEachTallied(part_, section, [&](int64_t count, Bytes key) {
    bool isString = part_.kind == PART_STRING_TALLY;
    uint64_t word = isString ? keyWord({key.data(), key.size()}) : loadUnaligned<uint64_t>(key.data());
    size_t bytes = sizeof(SpilledEntry) + (isString ? key.size() : 0);
    auto* entry = entry_.reserve<SpilledEntry>(setup_.budget, bytes);
    *entry = {hashWord(word + kSeed), count, isString ? key.size() : word};
    if (isString) memcpy(entry + 1, key.data(), key.size());
    writer_.add(entry->hash, {entry_.data(), bytes});
  });
}

void SpilledCollection::finish(Worker& worker, uint8_t* record) {
  std::erase_if(buckets_, [](const Bucket& bucket) { return bucket.count == 0; });
  if (buckets_.empty()) return;
  uint8_t* field = record + part_.offset;
  part_.isTally() ? finishTally(worker, field) : part_.isItems() ? finishItems(field) : finishList(worker, field);
  buckets_.clear();
}

void SpilledCollection::finishList(Worker& worker, uint8_t* field) {
  const Bucket& bucket = buckets_[0];
  SliceSource slices = [&](const std::function<void(Words)>& visit) {
    bucket.read(setup_.budget, worker, [&](Bytes bytes) {
      visit({reinterpret_cast<const int64_t*>(bytes.data()), bytes.size() / 8});
    });
  };
  auto* answers = answer_.reserve<ListChunk>(setup_.budget, sizeof(ListChunk) + 16 * part_.fractions.size());
  *answers = {answers, 0, ListChunk::kAnswered};
  int64_t* pair = answers->words();
  for (double fraction : part_.fractions) {
    QuantilePlace place(bucket.bytes / 8, fraction);
    auto [low, high] = selectStreamed(slices, bucket.bytes / 8, place.rank);
    *pair++ = std::bit_cast<int64_t>(fraction);
    *pair++ = std::bit_cast<int64_t>(place.between(doubleOfWord(low), doubleOfWord(high)));
  }
  reinterpret_cast<ValueList*>(field)->ring = answers;
}

void SpilledCollection::finishTally(Worker& worker, uint8_t* field) {
  constexpr size_t kBytesPerKey = 64;
  bool hasStrings = part_.kind == PART_STRING_TALLY;
  Content content = hasStrings ? Content::strings : Content::words;
  Framing framing{sizeof(SpilledEntry)};
  if (hasStrings) framing.lengthOffsets = {offsetof(SpilledEntry, wordOrLength)};
  size_t mostBytes = std::min<size_t>(setup_.spill->taskBytes() / 2 + 1, 16 << 20);
  std::shared_ptr<SpillFile> file = buckets_[0].file;
  Arena arena(setup_.budget);
  void* earlierArena = std::exchange(worker.strings, &arena);
  int64_t size = 0;
  while (!buckets_.empty()) {
    Bucket bucket = std::move(buckets_.back());
    buckets_.pop_back();
    size_t needed = bucket.bytes + kBytesPerKey * bucket.count;
    if (needed > mostBytes && !bucket.hasOneHash()) {
      for (Bucket& each : splitBucket(setup_, worker, bucket, framing, needed / mostBytes, file))
        buckets_.push_back(std::move(each));
    } else {
      Table* ring = makeRing(&worker, content, bucket.hasOneHash() ? 1 : bucket.count);
      bucket.read(setup_.budget, worker, [&](Bytes entries) {
        framing.forEach(entries, [&](Bytes entry) {
          Bytes key = entry.subspan(hasStrings ? sizeof(SpilledEntry) : offsetof(SpilledEntry, wordOrLength));
          addTallied(worker, part_, &ring, loadUnaligned<SpilledEntry>(entry.data()).count, key);
        });
      });
      size += ring->size;
      Entry modes[2] = {ring->mode(), answer_.data() ? answer_.data<TallyAnswer>()->mode : Entry{}};
      Entry mode = Table{nullptr, modes, 2, 1, content}.mode();
      Text text = hasStrings ? stringOf(mode.key).text : kEmptyText;
      Buffer next(setup_.budget, sizeof(TallyAnswer) + text.length + STRING_PADDING);
      auto* answer = next.data<TallyAnswer>();
      auto* copy = static_cast<uint8_t*>(memcpy(static_cast<void*>(answer + 1), text.bytes, text.length));
      if (hasStrings) mode.key = reinterpret_cast<int64_t>(&answer->string);
      *answer = {{&answer->table, &answer->mode, size, 0, content}, mode, {{copy, text.length}, 0}};
      answer_ = std::move(next);
      arena.clear();
    }
    for (Extent extent : bucket.extents) file->discard(extent);
  }
  worker.strings = earlierArena;
  *reinterpret_cast<Table**>(field) = &answer_.data<TallyAnswer>()->table;
}

// They are one value of the result, so they must fit.
void SpilledCollection::finishItems(uint8_t* field) {
  const Bucket& bucket = buckets_[0];
  uint8_t* next = answer_.reserve(setup_.budget, bucket.bytes);
  for (Extent extent : bucket.extents) bucket.file->read(extent, std::exchange(next, next + extent.bytes));
  *reinterpret_cast<Items*>(field) = {answer_.data(), bucket.bytes, countItems({answer_.data(), next}), INT64_MAX};
}

}  // namespace fuseq
