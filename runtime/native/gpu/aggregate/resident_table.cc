#include "gpu/aggregate/resident_table.h"

#include <algorithm>
#include <bit>
#include <cstring>

namespace fuseq::gpu {
namespace {

// An index must fit half a slot.
constexpr int64_t kMostRecords = int64_t{1} << 30;
constexpr int64_t kFirstBytesPerString = 16;

// Pinning memory is slow, so much goes through two small buffers in turn.
void fetch(Session& session, Stream& stream, uint8_t* to, DeviceAddress from, size_t bytes) {
  constexpr size_t kPieceBytes = 2 << 20;
  PinnedBuffer pieces[2];
  Event arrived[2];
  auto sizeOf = [&](size_t piece) { return std::min(kPieceBytes, bytes - piece * kPieceBytes); };
  size_t count = (bytes + kPieceBytes - 1) / kPieceBytes;
  for (size_t piece = 0; piece <= count; piece++) {
    if (piece < count) {
      pieces[piece % 2].reserve(session, sizeOf(piece));
      stream.download(pieces[piece % 2].data(), from + piece * kPieceBytes, sizeOf(piece));
      arrived[piece % 2] = stream.record();
    }
    if (piece == 0) continue;
    size_t last = piece - 1;
    arrived[last % 2].synchronize();
    memcpy(to + last * kPieceBytes, pieces[last % 2].data(), sizeOf(last));
  }
}

}  // namespace

ResidentTable::ResidentTable(Session& session, Stream& stream, TableKernels kernels, TableShape shape, int64_t capacity,
                             uint64_t seed)
    : session_(session),
      kernels_(kernels),
      shape_(std::move(shape)),
      mirror_(session, sizeof(DeviceTable) + 8 * shape_.stringOffsets.size()),
      header_(session, sizeof(DeviceTable) + 8 * shape_.stringOffsets.size()) {
  int64_t strings = shape_.stringOffsets.size();
  table() = {.recordBytes = static_cast<int64_t>(shape_.recordBytes),
             .stringOffsets = address() + sizeof(DeviceTable),
             .stringCount = strings,
             .heapBytes = capacity * strings * kFirstBytesPerString,
             .seed = seed};
  std::ranges::copy(shape_.stringOffsets, mirror_.data<size_t>() + sizeof(DeviceTable) / 8);
  if (strings > 0) heap_ = {session, static_cast<size_t>(table().heapBytes + STRING_PADDING)};
  table().heap = heap_.address();
  resize(stream, capacity);
}

Grid ResidentTable::gridFor(int64_t count) const {
  constexpr int64_t kThreads = 256;
  return {
      static_cast<uint32_t>(std::min<int64_t>((count + kThreads - 1) / kThreads, 4 * session_.facts().multiprocessors)),
      kThreads};
}

void ResidentTable::keepListed(Stream& stream, DeviceAddress notes, DeviceAddress list, int64_t most) const {
  stream.launch(kernels_.keepStrings, gridFor(most), address(), notes, list);
}

// The mirror must stay as it is until the stream has been waited for.
void ResidentTable::send(Stream& stream) {
  stream.upload(address(), mirror_.data(), sizeof(DeviceTable) + 8 * shape_.stringOffsets.size());
}

void ResidentTable::refresh(Stream& stream) {
  stream.download(mirror_.data(), address(), sizeof(DeviceTable));
  stream.synchronize();
  table().count = std::min(table().count, table().capacity);
}

size_t ResidentTable::bytesFor(int64_t capacity) const {
  return capacity * shape_.recordBytes + 8 * std::bit_ceil<uint64_t>(2 * capacity);
}

void ResidentTable::resize(Stream& stream, int64_t capacity) {
  // A short key is read from its record, hence the padding.
  DeviceBuffer records(session_, capacity * shape_.recordBytes + STRING_PADDING);
  stream.copy(records.address(), records_.address(), table().count * shape_.recordBytes);
  records_ = std::move(records);
  size_t slots = std::bit_ceil<uint64_t>(2 * capacity);
  slots_.reserve(session_, 8 * slots);
  stream.fill(slots_.address(), 0, 8 * slots);
  table().slots = slots_.address();
  table().shift = 64 - std::countr_zero(slots);
  table().records = records_.address();
  table().capacity = capacity;
  send(stream);
  stream.launch(kernels_.enterRecords, gridFor(table().count), address());
}

bool ResidentTable::grow(Stream& stream, size_t allowance) {
  size_t before = bytes();
  return growHeap(stream, allowance) &&
         growRecords(stream, allowance - std::min(allowance, std::max(bytes(), before) - before));
}

bool ResidentTable::growRecords(Stream& stream, size_t allowance) {
  if (table().count < table().capacity) return true;
  // Each growth stops all streams, so a small table takes long strides.
  for (int64_t factor = bytes() < (32 << 20) ? 8 : 4; factor > 1; factor /= 2) {
    int64_t capacity = factor * table().capacity;
    if (capacity > kMostRecords || bytesFor(capacity) > allowance) continue;
    resize(stream, capacity);
    stream.synchronize();
    return true;
  }
  return false;
}

bool ResidentTable::growHeap(Stream& stream, size_t allowance) {
  if (shape_.stringOffsets.empty() || table().heapUsed < table().heapBytes) return true;
  int64_t wanted = liveBytes(stream) + table().longestRefused + 8;
  for (int64_t factor : {4, 2}) {
    size_t bytes = std::max(factor * wanted, table().heapBytes);
    if (bytes > allowance) continue;
    DeviceBuffer heap(session_, bytes + STRING_PADDING);
    table().longestRefused = 0;
    moveStrings(stream, heap.address(), bytes);
    heap_ = std::move(heap);
    return true;
  }
  return false;
}

// Copies each string that is not yet there, as far as there is room, and counts the bytes of all.
void ResidentTable::moveStrings(Stream& stream, DeviceAddress heap, int64_t bytes) {
  table().heap = heap;
  table().heapBytes = bytes;
  table().heapUsed = 0;
  send(stream);
  stream.launch(kernels_.keepStrings, gridFor(table().count), address(), DeviceAddress{0}, DeviceAddress{0});
  refresh(stream);
}

int64_t ResidentTable::liveBytes(Stream& stream) {
  if (!shape_.changesStrings) return std::min(table().heapUsed, table().heapBytes);
  DeviceTable before = table();
  moveStrings(stream, 0, 0);
  int64_t live = table().heapUsed;
  table() = before;
  return live;
}

// A state may hold a constant, a string for which there was no room, or none of most that are in the heap. So the
// strings are gathered first, for as many records at a time as the device has room for.
HauledRecords ResidentTable::haul(Stream& stream, Budget& budget) {
  const DeviceTable whole = table();
  HauledRecords hauled = {
      Buffer(budget, whole.count * shape_.recordBytes + STRING_PADDING), {}, whole.count, shape_.recordBytes};
  for (int64_t first = 0, most = whole.count; first < whole.count;) {
    table().records = whole.records + first * shape_.recordBytes;
    table().count = most = std::min(most, whole.count - first);
    DeviceBuffer gathered;
    if (shape_.changesStrings) {
      size_t bytes = liveBytes(stream) + 8;
      if (bytes > session_.memoryLeft() / 2 && most > 1) {
        most = (most + 1) / 2;
        continue;
      }
      gathered = {session_, bytes + STRING_PADDING};
      moveStrings(stream, gathered.address(), bytes);
    }
    fetchPart(stream, budget, hauled, first);
    first += most;
  }
  table() = whole;
  return hauled;
}

// The table stands for the hauled records from `first` on.
void ResidentTable::fetchPart(Stream& stream, Budget& budget, HauledRecords& hauled, int64_t first) {
  fetch(session_, stream, hauled.at(first), table().records, table().count * shape_.recordBytes);
  size_t bytes = std::min(table().heapUsed, table().heapBytes);
  uint8_t* heap = hauled.heaps.emplace_back(budget, bytes + STRING_PADDING).data();
  fetch(session_, stream, heap, table().heap, bytes);
  for (int64_t index = first; index < first + table().count; index++) {
    for (size_t offset : shape_.stringOffsets) {
      auto& address = *reinterpret_cast<uint64_t*>(hauled.at(index) + offset);
      if (address != 0) address = reinterpret_cast<uint64_t>(heap + (address - table().heap));
    }
  }
}

void ResidentTable::clear(Stream& stream) {
  if (!shape_.stringOffsets.empty()) {
    table().heapBytes = std::max(table().heapBytes, table().longestRefused + 8);
    heap_.reserve(session_, table().heapBytes + STRING_PADDING);
    table().heap = heap_.address();
  }
  table().count = table().heapUsed = table().longestRefused = 0;
  stream.fill(slots_.address(), 0, size_t{8} << (64 - table().shift));
  send(stream);
  stream.synchronize();
}

}  // namespace fuseq::gpu
