#include "sinks/state_encoder.h"

#include <algorithm>

#include "exchange/states.h"
#include "sinks/items.h"
#include "sinks/ring.h"
#include "sinks/tally.h"
#include "sinks/value_list.h"

namespace fuseq {

using namespace tallies;

void StateEncoder::add(const uint8_t* record) {
  record_ = record;
  begin(record);
  for (const RecordPart& part : shape_.parts) {
    if (part.kind == PART_LIST) addList(part);
    if (part.isTally()) addTally(part);
    if (part.isItems()) addItems(part);
  }
  take_({state_.data(), used_});
}

void StateEncoder::begin(const uint8_t* folds) {
  uint8_t* state = state_.reserve(budget_, (used_ = shape_.bytes) + STRING_PADDING);
  memcpy(state, folds, shape_.bytes);
  if (folds != record_) memcpy(state, record_, 8 + 8 * shape_.keyWords);
  for (const RecordPart& part : shape_.parts) memset(state + part.offset, 0, part.bytes());
  for (const RecordPart& part : shape_.parts) {
    const uint8_t* field = (part.kind == PART_KEY ? record_ : folds) + part.offset;
    if (part.kind == PART_SKETCH) {
      uint8_t* target = state_.reserve(budget_, used_ + (size_t{1} << part.detail) + STRING_PADDING, used_) + used_;
      extend(part, writeSketch(loadUnaligned<const Table*>(field), part.detail, target));
    } else if (part.isString() && !part.isUnusedIn(record_)) {
      auto [bytes, length] = loadUnaligned<Text>(field);
      std::copy_n(bytes, length, extend(part, length));
    }
  }
  head_ = used_;
}

uint8_t* StateEncoder::extend(const RecordPart& part, size_t bytes) {
  uint8_t* state = state_.reserve(budget_, used_ + bytes + STRING_PADDING, used_);
  *reinterpret_cast<uint64_t*>(state + part.offset) += bytes;
  return state + std::exchange(used_, used_ + bytes);
}

uint8_t* StateEncoder::extendCollection(const RecordPart& part, size_t bytes) {
  if (used_ - head_ >= std::max(pieceBytes_, head_)) {
    take_({state_.data(), used_});
    begin(empty_);
  }
  return extend(part, bytes);
}

void StateEncoder::addList(const RecordPart& part) {
  auto list = loadUnaligned<ValueList>(record_ + part.offset);
  forEachPiece(list.ring, [&](ListChunk& chunk) {
    size_t bytes = 8 * (&chunk == list.ring ? list.next - chunk.words() : chunk.count);
    memcpy(extendCollection(part, bytes), chunk.words(), bytes);
  });
}

void StateEncoder::addTally(const RecordPart& part) {
  bool hasStrings = part.kind == PART_STRING_TALLY;
  auto write = [&](const Entry& entry) {
    Text text = hasStrings ? stringOf(entry.key).text : kEmptyText;
    uint8_t* target = extendCollection(part, hasStrings ? 12 + text.length : 16);
    memcpy(target, &entry.count, 8);
    if (!hasStrings) return void(memcpy(target + 8, &entry.key, 8));
    auto length = static_cast<uint32_t>(text.length);
    memcpy(target + 8, &length, 4);
    memcpy(target + 12, text.bytes, length);
  };
  auto* ring = loadUnaligned<const Table*>(record_ + part.offset);
  size_t count = 0;
  if (isOrdered_) forEachPiece(ring, [&](const Table& table) { count += table.size; });
  Entry* entries = entries_.reserve<Entry>(budget_, count * sizeof(Entry));
  Entry* end = entries;
  forEachPiece(ring, [&](const Table& table) {
    // Keys in the order of their slots would crowd one end of a smaller table, so cache lines are taken far apart.
    constexpr size_t kLine = 4;
    size_t lines = table.slots().size() / kLine, stride = isOrdered_ ? 1 : kGoldenRatio >> (64 - table.bits) >> 2 | 1;
    for (size_t index = 0; index < lines; index++) {
      for (const Entry& entry : table.slots().subspan((index * stride & (lines - 1)) * kLine, kLine)) {
        if (entry.count != 0) isOrdered_ ? void(*end++ = entry) : write(entry);
      }
    }
  });
  std::sort(entries, end, [hasStrings](const Entry& a, const Entry& b) {
    return hasStrings ? viewOf(a.key) < viewOf(b.key) : a.key < b.key;
  });
  while (entries != end) {
    Entry sum = *entries++;
    while (entries != end && ring->isSame(entries->key, sum.key)) sum.count += entries++->count;
    write(sum);
  }
}

void StateEncoder::addItems(const RecordPart& part) {
  auto state = loadUnaligned<Items>(record_ + part.offset);
  for (int64_t offset = 0; offset < state.bytes;) {
    size_t bytes = reinterpret_cast<const Item*>(state.items + offset)->size();
    memcpy(extendCollection(part, bytes), state.items + offset, bytes);
    offset += bytes;
  }
}

void giveStates(const SinkSetup& setup, const RecordShape& shape, Worker& worker,
                std::span<const uint8_t* const> records) {
  constexpr size_t kPieceBytes = 32 << 10, kBatchBytes = 1 << 20, kLeastBatchesInLimit = 256;
  StateWriter writer(setup.budget, worker.madeBatches,
                     std::min(kBatchBytes, setup.budget.limit() / kLeastBatchesInLimit));
  EmptyRecord empty(setup, shape, worker);
  StateEncoder encoder(setup.budget, shape, empty.data(), kPieceBytes, true, [&](std::span<uint8_t> state) {
    worker.checkStop();
    const uint8_t* section = state.data() + shape.bytes;
    for (const RecordPart& key : shape.keys()) {
      Text text{section, loadUnaligned<uint64_t>(&state[key.offset])};
      if (text.length > 0) *reinterpret_cast<uint64_t*>(&state[key.detail]) = stableWord(text);
      section += text.length;
    }
    uint64_t hash = hashOfKey(kGoldenRatio, state.data() + 8, shape.keyWords);
    memcpy(writer.add(hash ^ hash >> 32, state.size()), state.data(), state.size());
  });
  for (const uint8_t* record : records) encoder.add(record);
  writer.flush();
}

}  // namespace fuseq
