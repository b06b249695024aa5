#include "library/arrays/records.h"

#include <algorithm>
#include <cstring>

#include "failure.h"

namespace fuseq {
namespace {

constexpr int64_t kFirstCapacity = 8;
constexpr int kLongestWalk = 8;

// Gives an old version memory of its own again.
void restore(Context* context, Records& records, int64_t size) {
  const int64_t count = records.used;
  uint8_t* data = allocateInBlock<uint8_t>(context, count * (size + 1));
  uint8_t* isKnown = data + count * size;
  std::memset(isKnown, 0, count);
  const Records* version = &records;
  for (; !version->data; version = version->newer) {
    if (version->index < count && !std::exchange(isKnown[version->index], 1))
      std::memcpy(data + version->index * size, version->record, size);
  }
  for (int64_t index = 0; index < count; index++)
    if (!isKnown[index]) std::memcpy(data + index * size, version->data + index * size, size);
  records.data = data;
  records.capacity = count;
}

struct Span {
  const uint8_t* bytes;
  int64_t length;
};

// Both sides are padded, and a copy of a fixed size needs no call. It runs past its string, so the ends come after.
const uint8_t* packStrings(const Span* texts, int64_t count, uint8_t* list) {
  constexpr int64_t kShort = STRING_PADDING / 2;
  uint8_t* target = list;
  for (int64_t index = 0; index < count; index++) {
    const Span text = texts[index];
    std::memmove(target, text.bytes, kShort);
    if (text.length > kShort) std::memcpy(target, text.bytes, text.length);
    target += text.length;
  }
  uint32_t end = 0;
  for (int64_t index = 0; index < count; index++) {
    end += texts[index].length;
    std::memcpy(target + index * sizeof end, &end, sizeof end);
  }
  return list;
}

}  // namespace

const uint8_t* contentsOf(Context* context, void* address, int64_t count, int64_t size) {
  if (count == 0) return static_cast<const uint8_t*>(address);
  auto& records = *static_cast<Records*>(address);
  if (!records.data) restore(context, records, size);
  return records.data;
}

}  // namespace fuseq

using namespace fuseq;

void* fq_writableRecords(Context* context, void* address, int64_t count, int64_t size, int64_t index) {
  const uint8_t* contents = contentsOf(context, address, count, size);
  auto& old = *static_cast<Records*>(address);
  if (count > 0 && index < old.used) {
    Records* newer = allocateInBlock<Records>(context, 1, size);
    *newer = old;
    auto* saved = static_cast<uint8_t*>(std::memcpy(newer + 1, contents + index * size, size));
    old = {nullptr, old.used, 0, newer, index, saved};
    return newer;
  }
  if (count >= MOST_RECORDS) throw Failure{.kind = Failure::Kind::outOfMemory};
  Records* grown = newRecords(context, count + 1, std::clamp<int64_t>(2 * count, kFirstCapacity, MOST_RECORDS), size);
  std::memcpy(grown->data, contents, count * size);
  return grown;
}

const uint8_t* fq_oldRecord(Context* context, void* address, int64_t size, int64_t index) {
  const auto* version = static_cast<Records*>(address);
  for (int steps = 0; steps < kLongestWalk; steps++, version = version->newer) {
    if (version->data) return version->data + index * size;
    if (version->index == index) return version->record;
  }
  return contentsOf(context, address, index + 1, size) + index * size;
}

const uint8_t* fq_packRecords(Context* context, void* address, int64_t count, int64_t width, int64_t isString,
                              int64_t isNullable) {
  const int64_t valueSize = isString ? sizeof(Span) : 8;
  const int64_t size = valueSize + 8 * isNullable;
  const uint8_t* records = contentsOf(context, address, count, size);
  auto isValid = [&](int64_t index) { return !isNullable || records[index * size + valueSize]; };
  auto textAt = [&](int64_t index) {
    return isValid(index) ? *reinterpret_cast<const Span*>(records + index * size) : Span{records, 0};
  };

  int64_t length = count * (isNullable + (width > 0 ? width : sizeof(uint32_t)));
  for (int64_t index = 0; width == 0 && index < count; index++) length += textAt(index).length;
  if (length > INT32_MAX) throw Failure{.kind = Failure::Kind::outOfMemory};
  int64_t* header = allocateInBlock<int64_t>(context, 2, length);
  *header = length;
  auto* list = reinterpret_cast<uint8_t*>(header + 1);
  if (isString && width == 0 && !isNullable) return packStrings(reinterpret_cast<const Span*>(records), count, list);
  uint8_t* target = list;
  for (int64_t index = 0; index < count; index++) {
    if (isNullable) *target++ = isValid(index);
    if (!isString) {
      const int64_t word = isValid(index) ? *reinterpret_cast<const int64_t*>(records + index * size) : 0;
      std::memcpy(target, &word, sizeof word);
      target += width;
      continue;
    }
    const Span text = textAt(index);
    const int64_t taken = width > 0 ? std::min(width, text.length) : text.length;
    std::memcpy(target, text.bytes, taken);
    if (taken < width) std::memset(target + taken, 0, width - taken);
    target += std::max(taken, width);
    const uint32_t end = target - list;
    if (width == 0) std::memcpy(list + length - (count - index) * sizeof end, &end, sizeof end);
  }
  return list;
}
