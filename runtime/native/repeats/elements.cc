#include "repeats/elements.h"

#include <algorithm>

namespace fuseq {

void Elements::load(const Text* lists, std::span<const RowRun> runs) {
  if (!type_.nullable && type_.kind != Kind::string) return loadNumbers(lists, runs);
  if (!type_.nullable && shape_.parts[0].size == kVaries) return loadStrings(lists, runs);
  withTypeOfWidth(type_.width(), [&]<typename T>(T) { loadAny<T>(lists, runs); });
}

template <typename T>
void Elements::loadAny(const Text* lists, std::span<const RowRun> runs) {
  auto* out = reinterpret_cast<T*>(values_);
  uint8_t* valid = validity_;
  for (const RowRun& run : runs) {
    Text list = lists[run.parent];
    int64_t count = shape_.count(list);
    for (int64_t index = run.first; index < run.first + run.rows; index++) {
      Part part = index < count ? shape_.at(list, index) : Part{};
      *valid++ = part.isValid;
      if constexpr (std::is_same_v<T, Text>) {
        *out++ = part.value;
      } else {
        *out++ = loadUnaligned<T>(part.value.bytes);
      }
    }
  }
}

void Elements::loadStrings(const Text* lists, std::span<const RowRun> runs) {
  using End = uint32_t;
  constexpr uint64_t kLookAhead = 4096;
  auto* out = reinterpret_cast<Text*>(values_);
  for (const RowRun run : runs) {
    auto [bytes, length] = lists[run.parent];
    // Each list is read from its end, a pattern that the hardware does not follow.
    if (run.first == 0) prefetchBytes(bytes + kLookAhead, std::min(length, kLookAhead));
    const uint8_t* ends = bytes + loadUnaligned<End>(bytes + length - sizeof(End)) + run.first * sizeof(End);
    End begin = run.first == 0 ? 0 : loadUnaligned<End>(ends - sizeof(End));
    for (int64_t index = 0; index < run.rows; index++) {
      End end = loadUnaligned<End>(ends + index * sizeof(End));
      *out++ = {bytes + begin, end - begin};
      begin = end;
    }
  }
}

void Elements::loadNumbers(const Text* lists, std::span<const RowRun> runs) {
  const size_t width = type_.width();
  uint8_t* out = values_;
  for (const RowRun run : runs) {
    const uint8_t* from = lists[run.parent].bytes + run.first * width;
    size_t bytes = run.rows * width;
    memcpy(out, from, STRING_PADDING);
    if (bytes > STRING_PADDING) memcpy(out, from, bytes);
    out += bytes;
  }
}

}  // namespace fuseq
