#include "sinks/state_decoder.h"

#include "sinks/items.h"
#include "sinks/tally.h"
#include "sinks/value_list.h"

namespace fuseq {

void addTallied(Worker& worker, const RecordPart& part, void* field, int64_t count, Bytes key) {
  auto*& ring = *static_cast<tallies::Table**>(field);
  if (part.kind == PART_WORD_TALLY) return tallies::addWord(&worker, ring, loadUnaligned<int64_t>(key.data()), count);
  // Its word is loaded whole, and the states of another run have no padding.
  uint8_t padded[STRING_PADDING] = {};
  if (key.size() > SHORT_STRING_BYTES) return tallies::addString(&worker, ring, {key.data(), key.size()}, count);
  std::ranges::copy(key, padded);
  tallies::addString(&worker, ring, {padded, key.size()}, count);
}

int64_t countItems(Bytes section) {
  int64_t count = 0;
  for (StateCursor cursor(section); cursor.left() > 0; count++) cursor.take(cursor.take<Item>().size() - sizeof(Item));
  return count;
}

StateDecoder::StateDecoder(const SinkSetup& setup, const RecordShape& shape, Worker& worker, Divert divert)
    : setup_(setup),
      shape_(shape),
      worker_(worker),
      divert_(std::move(divert)),
      records_(setup.budget, kMostWaiting * shape.bytes + STRING_PADDING) {}

void StateDecoder::merge() {
  if (count_ > 0) setup_.plan.merge(&worker_, waiting_, std::exchange(count_, 0));
}

uint8_t* StateDecoder::decode(Bytes state) {
  StateCursor cursor(state);
  uint8_t* record = records_.data() + count_ * shape_.bytes;
  memcpy(record, cursor.take(shape_.bytes).data(), shape_.bytes);
  for (const RecordPart& part : shape_.parts) {
    Bytes section = cursor.take(loadUnaligned<uint64_t>(record + part.offset));
    memset(record + part.offset, 0, part.bytes());
    if (!divert_ || !divert_(part, section)) decodePart(part, section, record + part.offset);
  }
  if (cursor.left() > 0) badState();
  return record;
}

void StateDecoder::decodePart(const RecordPart& part, Bytes section, uint8_t* field) {
  if (part.isString()) {
    *reinterpret_cast<Text*>(field) = keepWithRoom(*static_cast<Arena*>(worker_.strings), section);
  } else if (part.kind == PART_SKETCH) {
    tallies::readSketch(&worker_, field, part.detail, section);
  } else if (part.isItems()) {
    // Merging only copies them.
    *reinterpret_cast<Items*>(field) = {const_cast<uint8_t*>(section.data()), static_cast<int64_t>(section.size()),
                                        countItems(section), INT64_MAX};
  } else if (part.kind == PART_LIST) {
    if (section.size() % 8 != 0) badState();
    for (auto& list = *reinterpret_cast<ValueList*>(field); !section.empty();) {
      fq_growList(&worker_, field);
      size_t words = std::min<size_t>(list.end - list.next, section.size() / 8);
      memcpy(std::exchange(list.next, list.next + words), section.data(), 8 * words);
      section = section.subspan(8 * words);
    }
  } else if (!section.empty()) {
    size_t keys = 0;
    forEachTallied(part, section, [&](int64_t, Bytes) { keys++; });
    auto content = part.kind == PART_STRING_TALLY ? tallies::Content::strings : tallies::Content::words;
    *reinterpret_cast<tallies::Table**>(field) = tallies::makeRing(&worker_, content, keys);
    forEachTallied(part, section, [&](int64_t count, Bytes key) { addTallied(worker_, part, field, count, key); });
  }
}

void StateDecoder::absorb(const StateReader& states, uint64_t seed, const std::function<void(int64_t)>& makeRoom) {
  constexpr size_t kMostBytes = 16 << 10;
  for (int64_t next = 0; next < states.size(); merge()) {
    worker_.checkStop();
    makeRoom(std::min(kMostWaiting, states.size() - next));
    for (size_t bytes = 0; next < states.size() && count_ < kMostWaiting && bytes < kMostBytes;) {
      Bytes state = states.state(next++);
      bytes += state.size();
      uint8_t* record = decode(state);
      *reinterpret_cast<uint64_t*>(record) = hashOfKey(seed, record + 8, shape_.keyWords);
      for (const RecordPart& key : shape_.keys()) {
        auto& word = *reinterpret_cast<uint64_t*>(record + key.detail);
        auto text = loadUnaligned<Text>(record + key.offset);
        bool isLong = word >> 63;
        if (isLong ? text.length <= SHORT_STRING_BYTES : text.length > 0 || word >> 56 > SHORT_STRING_BYTES) badState();
        if (isLong) word = longKeyWord(text);
      }
      waiting_[count_++] = record;
    }
  }
}

}  // namespace fuseq
