#include "files/ipc/arrays.h"

#include <algorithm>
#include <optional>

#include "columns/dictionary.h"
#include "columns/nested.h"
#include "files/decompress.h"

namespace fuseq {
namespace {

enum { kValidity, kValues, kData };

[[noreturn]] void corrupt(const std::string& detail) { badInput(-1, "the Arrow IPC data is corrupt: " + detail); }

void checkUncompressedSize(Codec codec, int64_t size, int64_t stored) {
  // A byte of LZ4 stands for at most 255, and a zstd block of 4 bytes for 128 KiB.
  int64_t mostPerByte = codec == Codec::zstd ? 1 << 15 : 1 << 8;
  if (size < 0 || size / mostPerByte > stored)
    corrupt("a buffer of " + std::to_string(stored) + " bytes claims to hold " + std::to_string(size));
  if (size > INT32_MAX)
    badInput(-1, "a compressed buffer holds 2 GiB or more, which is the limit; write smaller batches");
}

Bytes within(Bytes buffer, uint64_t offset, uint64_t length) {
  if (offset + length > buffer.size()) corrupt("a buffer is too short for its rows");
  return buffer.subspan(offset, length);
}

bool hasClearBit(Bytes bits, int64_t count) {
  Bytes full = bits.first(count / 8);
  if (std::ranges::any_of(full, [](uint8_t byte) { return byte != 0xff; })) return true;
  return count % 8 != 0 && (~bits[count / 8] & ((1 << count % 8) - 1));
}

// Makes offsets count from the first, and gives the first and the last as they were. One that lay outside them still
// does.
template <typename Offset>
std::pair<int64_t, int64_t> rebase(Bytes bytes) {
  auto* offsets = reinterpret_cast<std::make_unsigned_t<Offset>*>(const_cast<uint8_t*>(bytes.data()));
  size_t count = bytes.size() / sizeof(Offset);
  Offset first = offsets[0], last = offsets[count - 1];
  for (size_t i = 0; i < count; i++) offsets[i] -= first;
  return {first, last};
}

}  // namespace

Bytes IpcBatch::whole(IpcRegion& region) const {
  constexpr int64_t kLeftAsItIs = -1;
  if (region.length == 0) return {kNoBytes, size_t{0}};
  std::lock_guard lock(region.mutex);
  if (!region.loaded.data()) {
    Buffer stored, loaded;
    if (codec == Codec::none) {
      loaded = Buffer(budget, region.length + STRING_PADDING);
      bytes.readInto(region.position, region.length, loaded.data());
    } else {
      Bytes in = bytes.read(region.position, region.length, budget, stored);
      int64_t size = loadUnaligned<int64_t>(within(in, 0, sizeof size).data());
      in = in.subspan(sizeof size);
      // An empty buffer may come without a frame.
      Codec used = size == kLeftAsItIs || in.empty() ? Codec::none : codec;
      if (size == kLeftAsItIs) size = in.size();
      checkUncompressedSize(codec, size, in.size());
      loaded = Buffer(budget, size + STRING_PADDING);
      decompress(used, in, {loaded.data(), static_cast<size_t>(size)});
    }
    region.loaded = std::move(loaded);
  }
  return {region.loaded.data(), region.loaded.size() - STRING_PADDING};
}

Bytes IpcBatch::part(IpcRegion& region, uint64_t offset, uint64_t length, IpcScratch& scratch) const {
  if (codec != Codec::none) return within(whole(region), offset, length);
  if (offset + length > static_cast<uint64_t>(region.length)) corrupt("a buffer is too short for its rows");
  uint8_t* out = scratch.next().reserve(budget, length + STRING_PADDING);
  bytes.readInto(region.position + offset, length, out);
  return {out, length};
}

Column IpcBatch::slice(const IpcArray& array, int64_t start, int64_t count, IpcScratch& scratch) const {
  Layout layout = array.layout;
  bool isSized = layout == Layout::fixedBinary || layout == Layout::fixedList;
  // An array without bytes keeps its length, as the limit on those is for a batch.
  if (count > 0 && (layout == Layout::null_ || (isSized && array.size == 0))) count = array.length - start;
  Column column = {
      .layout = layout, .length = count, .bitOffset = start % 8, .size = array.size, .exponent = array.exponent};
  if (array.dictionary) column.dictionary = array.dictionary->get();
  if (layout == Layout::null_ || count == 0) return column;

  uint64_t bitmapBytes = (start % 8 + count + 7) / 8;
  if (array.hasNulls()) {
    Bytes bits = within(whole(*array.regions[kValidity]), 0, (array.length + 7) / 8);
    if (start == 0 && !hasClearBit(bits, array.length)) corrupt("it counts nulls that its bitmap lacks");
    column.validity = bits.subspan(start / 8, bitmapBytes);
  }
  if (layout == Layout::struct_ || layout == Layout::fixedList) {
    int64_t each = layout == Layout::struct_ ? 1 : array.size;
    for (const IpcArray& child : array.children)
      column.children.push_back(slice(child, start * each, count * each, scratch));
  } else if (layout == Layout::bits) {
    column.values = part(*array.regions[kValues], start / 8, bitmapBytes, scratch);
  } else {
    uint64_t width = isSized ? array.size : elementBytes(layout);
    column.values = part(*array.regions[kValues], start * width, (count + hasOffsets(layout)) * width, scratch);
    sliceContents(array, column, scratch);
  }
  return column;
}

// Adds what a column's offsets or views point to.
void IpcBatch::sliceContents(const IpcArray& array, Column& column, IpcScratch& scratch) const {
  if (codec != Codec::none || !hasOffsets(array.layout)) {
    for (size_t i = kData; i < array.regions.size(); i++) column.data.push_back(whole(*array.regions[i]));
    for (const IpcArray& child : array.children) column.children.push_back(slice(child, 0, child.length, scratch));
    return;
  }
  auto [first, last] =
      elementBytes(array.layout) == 4 ? rebase<int32_t>(column.values) : rebase<int64_t>(column.values);
  int64_t available = hasChildren(array.layout) ? array.children[0].length : array.regions[kData]->length;
  if (first < 0 || last < first || last > available) {
    corrupt("its offsets run from " + std::to_string(first) + " to " + std::to_string(last) + " of " +
            std::to_string(available));
  }
  if (hasChildren(array.layout)) {
    column.children.push_back(slice(array.children[0], first, last - first, scratch));
  } else {
    // With the bytes that follow, the last strings need no copy.
    column.data.push_back(
        part(*array.regions[kData], first, std::min(last + STRING_PADDING, available) - first, scratch));
  }
}

std::shared_ptr<Dictionary> IpcDictionary::get() {
  // Sinks may keep a dictionary after its file has gone, so it owns all that it points to.
  struct Owner {
    IpcScratch scratch;
    std::vector<IpcBatch> chunks;
    std::optional<Dictionary> dictionary;
  };
  std::lock_guard lock(mutex_);
  if (loaded_) return loaded_;
  auto owner = std::make_shared<Owner>();
  std::vector<Column> columns;
  for (const IpcBatch& chunk : chunks_) columns.push_back(chunk.slice(chunk.arrays[0], 0, chunk.rows, owner->scratch));
  owner->dictionary.emplace(budget_, type_, std::move(columns));
  owner->chunks = std::move(chunks_);
  return loaded_ = {owner, &*owner->dictionary};
}

}  // namespace fuseq
