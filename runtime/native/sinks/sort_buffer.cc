#include "sinks/sort_buffer.h"

#include <algorithm>

namespace fuseq {

SortBuffer::SortBuffer(const SinkSetup& setup, const RecordOrder& order)
    : SortState{~uint64_t{0}}, strings(setup.budget), setup_(setup), order_(order) {}

uint8_t* SortBuffer::append(size_t count) {
  if (total_ > BLOCK_ROWS && static_cast<int64_t>((total_ - BLOCK_ROWS) / 2) >= setup_.limit) keepOnlyFirst();
  return extend(count);
}

uint8_t* SortBuffer::extend(size_t count) {
  constexpr size_t kLargestChunk = 2 << 20;
  size_t recordBytes = setup_.plan.recordBytes;
  if (chunks.empty() || (chunks.back().count + count) * recordBytes > chunks.back().memory.size()) {
    chunks.push_back(
        {Buffer(setup_.budget, std::max(count * recordBytes, std::min(total_ * recordBytes, kLargestChunk)))});
  }
  RecordChunk& chunk = chunks.back();
  total_ += count;
  return chunk.memory.data() + std::exchange(chunk.count, chunk.count + count) * recordBytes;
}

void SortBuffer::keepOnlyFirst() {
  size_t recordBytes = setup_.plan.recordBytes;
  Buffer list(setup_.budget, total_ * sizeof(uint8_t*));
  auto** records = list.data<const uint8_t*>();
  auto** end = records;
  std::vector<RecordChunk> oldChunks = std::exchange(chunks, {});
  Arena oldStrings = std::exchange(strings, Arena(setup_.budget));
  for (const RecordChunk& chunk : oldChunks) {
    for (size_t i = 0; i < chunk.count; i++) *end++ = chunk.memory.data() + i * recordBytes;
  }
  auto** last = records + setup_.limit - 1;
  std::nth_element(records, last, end, [this](auto* a, auto* b) { return order_.isBefore(a, b); });
  cutoff = order_.firstWord(*last);

  total_ = 0;
  for (auto** kept = records; kept <= last; kept++) {
    auto* copy = static_cast<uint8_t*>(memcpy(extend(1), *kept, recordBytes));
    for (size_t offset : setup_.plan.stringOffsets) {
      Text text = loadUnaligned<Text>(copy + offset);
      text.bytes = strings.copy(text.bytes, text.length);
      memcpy(copy + offset, &text, sizeof text);
    }
  }
}

}  // namespace fuseq
