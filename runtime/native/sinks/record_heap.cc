#include "sinks/record_heap.h"

#include "spill/space.h"

namespace fuseq {
namespace {

void moveStrings(const RecordShape& shape, uint8_t* record, Arena& arena) {
  for (const RecordPart& part : shape.parts) {
    if (!part.isString() || part.isUnusedIn(record)) continue;
    Text text = loadUnaligned<Text>(record + part.offset);
    text = keepWithRoom(arena, {text.bytes, text.length});
    memcpy(record + part.offset, &text, sizeof text);
  }
}

}  // namespace

Text keepWithRoom(Arena& arena, Bytes string) {
  static constexpr uint8_t kNoRoom[8 + STRING_PADDING] = {};
  uint64_t room = string.size();
  if (room == 0) return {kNoRoom + 8, 0};
  auto* copy = static_cast<uint8_t*>(memcpy(arena.allocate(8 + room), &room, 8)) + 8;
  memcpy(copy, string.data(), room);
  return {copy, room};
}

EmptyRecord::EmptyRecord(const SinkSetup& setup, const RecordShape& shape, Worker& worker) : strings_(setup.budget) {
  if (!setup.plan.isIntegerKey && !shape.hasCollections) return;
  record_ = Buffer(setup.budget, shape.bytes, true);
  void* state = std::exchange(worker.state, record_.data());
  setup.plan.initialize(&worker);
  worker.state = state;
  // The strings of picks stay null, so that no two groups share room.
  for (const RecordPart& part : shape.parts) {
    if (part.kind != PART_FOLDED_STRING) continue;
    auto& text = *reinterpret_cast<Text*>(record_.data() + part.offset);
    text = keepWithRoom(strings_, {text.bytes, text.length});
  }
}

void RecordHeap::release() {
  clear();
  worker_.lasting.clear();
  live_ = 0;
}

bool RecordHeap::isPressed(size_t beside, size_t more) const {
  if (!setup_.spill || beside + held() + more == 0) return false;
  const SpillSpace& space = *setup_.spill;
  if (space.shouldSpill(beside + held(), more)) return true;
  // One block may double all the tallies of every thread.
  return shape_.doubles && held() > space.taskBytes() / 4 && setup_.threads * held() > space.room();
}

bool RecordHeap::canAfford(size_t bytes) const {
  return !setup_.spill || bytes <= std::max(setup_.spill->taskBytes() / 4, setup_.spill->room() / setup_.threads);
}

void RecordHeap::sweep(const std::function<void(const std::function<void(uint8_t*)>&)>& forEachRecord) {
  Arena kept(budget());
  forEachRecord([&](uint8_t* record) { moveStrings(shape_, record, kept); });
  release();
  static_cast<Arena&>(*this) = std::move(kept);
  live_ = held();
}

}  // namespace fuseq
