#include "gpu/dictionaries.h"

#include "columns/dictionary.h"

namespace fuseq::gpu {
namespace {

std::span<const Text> textsOf(Dictionary& dictionary) {
  return {static_cast<const Text*>(dictionary.values()), size_t{dictionary.size()} + 1};
}

}  // namespace

DeviceDictionary::DeviceDictionary(Lane& lane, Dictionary& dictionary, size_t bytes)
    : entries(size_t{dictionary.size()} + 1), bytes(bytes), codeShift((entries > 1 << 8) + (entries > 1 << 16)) {
  ArrayLayout layout;
  layout.add(4 * (entries + 1));
  bytesOffset_ = layout.add(bytes + STRING_PADDING);
  PinnedBuffer pinned(lane.session, layout.size());
  auto* offset = pinned.data<uint32_t>();
  *offset = 0;
  for (Text text : textsOf(dictionary)) {
    memcpy(pinned.data() + bytesOffset_ + *offset, text.bytes, text.length);
    offset[1] = *offset + text.length;
    offset++;
  }
  strings_ = {lane.session, layout.size()};
  lane.stream().upload(strings_.address(), pinned.data(), bytesOffset_ + bytes);
  ready_ = lane.stream().record();
}

DeviceColumn DeviceDictionary::bind(Lane& lane, size_t column, const ColumnUse& use) {
  std::lock_guard lock(mutex_);
  lane.stream().waitFor(ready_);
  if (use.derived > 0 && !std::exchange(isDerived_, true)) derive(lane, column, use);
  return {.values = strings_.address(),
          .bytes = strings_.address() + bytesOffset_,
          .codeShift = codeShift,
          .derived = derived_.address()};
}

// If that fails, maybe for an entry that no row has, kernels work on the rows' strings instead.
void DeviceDictionary::derive(Lane& lane, size_t column, const ColumnUse& use) {
  DeviceBuffer words(lane.session, 8 * use.derived * entries);
  for (bool isDone = false; !isDone;) {
    if (use.derivingNeedsHeap) lane.resetHeap(entries);
    lane.launch("Entries" + std::to_string(column), lane.gridFor(entries),
                {entries, strings_.address(), strings_.address() + bytesOffset_, words.address()});
    if (!use.derivingNeedsHeap) break;
    lane.wait();
    isDone = !lane.isHeapFull();
    if (lane.failedRow() || (!isDone && !lane.growHeap(false))) return lane.resetHeap(0);
  }
  ready_ = lane.stream().record();
  derived_ = std::move(words);
}

std::shared_ptr<DeviceDictionary> Dictionaries::find(Lane& lane, size_t column,
                                                     const std::shared_ptr<Dictionary>& dictionary, size_t mostBytes) {
  constexpr size_t kBytesPerEntry = 12;
  std::lock_guard lock(mutex_);
  std::deque<Entry>& known = byColumn_[column];
  std::erase_if(known, [](const Entry& entry) { return entry.host.expired(); });
  for (const Entry& entry : known) {
    if (entry.host.lock() == dictionary) return entry.device;
  }
  if (known.size() >= lane.setup.lanes) known.pop_front();
  size_t bytes = 0;
  for (Text text : textsOf(*dictionary)) bytes += text.length;
  bool fits = bytes + kBytesPerEntry * dictionary->size() <= mostBytes;
  known.push_back({dictionary, fits ? std::make_shared<DeviceDictionary>(lane, *dictionary, bytes) : nullptr});
  return known.back().device;
}

}  // namespace fuseq::gpu
