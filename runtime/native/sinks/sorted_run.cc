#include "sinks/sorted_run.h"

#include <algorithm>

#include "spill/space.h"

namespace fuseq {

void SortedRun::append(const SortedRun& later) {
  extents.insert(extents.end(), later.extents.begin(), later.extents.end());
  records += later.records;
  bytes += later.bytes;
  mostBytes = std::max(mostBytes, later.mostBytes);
}

SortedRun writeRun(const SinkSetup& setup, const RecordFormat& format, ConstRecords records, SpillFile& file,
                   const uint8_t* mapping) {
  constexpr size_t kAhead = 8;
  SortedRun run = {.records = std::ssize(records)};
  Buffer buffer(setup.budget, std::clamp<size_t>(setup.spill->taskBytes() / 4, 16 << 10, 1 << 20));
  size_t used = 0;
  auto flush = [&] {
    if (used > 0) run.extents.push_back(file.append({buffer.data(), std::exchange(used, 0)}));
  };
  for (size_t i = 0; i < records.size(); i++) {
    const uint8_t* far = records[std::min(i + 2 * kAhead, records.size() - 1)];
    prefetchBytes(far, format.bytes);
    __builtin_prefetch(far + format.bytes - 1);
    const uint8_t* near = records[std::min(i + kAhead, records.size() - 1)];
    for (size_t offset : format.strings) __builtin_prefetch(loadUnaligned<Text>(near + offset).bytes);

    size_t bytes = format.flatBytes(records[i]);
    if (used + bytes > buffer.size()) {
      flush();
      if (bytes > buffer.size()) buffer = Buffer(setup.budget, bytes);
    }
    format.flatten(records[i], buffer.data() + used);
    if (mapping) format.link(buffer.data() + used, mapping + file.size() + used);
    used += bytes;
    run.bytes += bytes;
    run.mostBytes = std::max(run.mostBytes, bytes);
  }
  flush();
  return run;
}

void RunCursor::skip(size_t count) {
  next_ += count;
  if (next_ < count_ || hasUnread()) return;
  data_ = {};
  list_ = {};
  next_ = count_ = 0;
}

void RunCursor::discardBefore(SpillFile& file, size_t offset) {
  for (; extent_ < run_.extents.size() && extentStart_ + run_.extents[extent_].bytes <= offset; extent_++) {
    file.discard(run_.extents[extent_]);
    extentStart_ += run_.extents[extent_].bytes;
  }
}

void RunCursor::load(Budget& budget, const RecordFormat& format, SpillFile& file, size_t bytes) {
  start_ += loaded_ - bytesAtHand();
  loaded_ = next_ = count_ = 0;
  discardBefore(file, start_);
  size_t wanted = std::max(std::min(bytes, run_.bytes - start_), run_.mostBytes) + STRING_PADDING;
  if (data_.size() > wanted || data_.size() < std::max(wanted / 4 * 3, run_.mostBytes + STRING_PADDING)) {
    data_ = {};
    list_ = {};
    data_ = Buffer(budget, wanted);
    list_ = Buffer(budget, wanted / format.bytes * sizeof(uint8_t*));
  }

  size_t size = std::min(data_.size() - STRING_PADDING, run_.bytes - start_);
  for (size_t extent = extent_, skipped = start_ - extentStart_, done = 0; done < size; extent++, skipped = 0) {
    Extent part = run_.extents[extent];
    part = {part.offset + static_cast<int64_t>(skipped), std::min<int64_t>(part.bytes - skipped, size - done)};
    file.read(part, data_.data() + done);
    done += part.bytes;
  }

  auto** list = list_.data<uint8_t*>();
  size_t end = 0, count = 0;
  while (end + format.bytes <= size) {
    uint8_t* record = data_.data() + end;
    size_t flatBytes = format.flatBytes(record);
    if (end + flatBytes > size) break;
    format.link(record, record);
    list[count++] = record;
    end += flatBytes;
  }
  loaded_ = end;
  count_ = count;
  if (!hasUnread()) discardBefore(file, run_.bytes);
}

}  // namespace fuseq
