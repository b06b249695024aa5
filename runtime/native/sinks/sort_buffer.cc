#include "sinks/sort_buffer.h"

#include <algorithm>

#include "sinks/external_sort.h"
#include "spill/space.h"

namespace fuseq {
namespace {

// An address, and two entries.
constexpr size_t kBytesToSort = sizeof(uint8_t*) + 2 * sizeof(SortEntry);

Buffer listOf(Budget& budget, std::span<const RecordChunk> chunks, size_t recordBytes) {
  size_t count = 0;
  for (const RecordChunk& chunk : chunks) count += chunk.count;
  Buffer list(budget, count * sizeof(uint8_t*));
  auto** next = list.data<const uint8_t*>();
  for (const RecordChunk& chunk : chunks) {
    for (size_t i = 0; i < chunk.count; i++) *next++ = chunk.memory.data() + i * recordBytes;
  }
  return list;
}

}  // namespace

SortBuffer::SortBuffer(ExternalSort& sort)
    : SortState{~uint64_t{0}},
      strings(sort.setup.budget),
      sort_(sort),
      budget_(sort.setup.budget),
      recordBytes_(sort.format.bytes) {}

uint8_t* SortBuffer::append(size_t count) {
  if (sort_.setup.spill && total_ > 0) makeRoom(count);
  if (isPastLimit()) keepOnlyFirst();
  uint8_t* records = extend(count);
  // States show all their bytes, also those that no field has.
  if (sort_.setup.share.givesStates) std::fill_n(records, count * recordBytes_, 0);
  return records;
}

void SortBuffer::addCopies(ConstRecords records) {
  const RecordFormat& format = sort_.format;
  addEach(
      records.size(), [&](size_t i) { return format.flatBytes(records[i]); },
      [&](size_t i, uint8_t* copy) { format.copy(records[i], copy, strings); });
}

bool SortBuffer::spills() const { return sort_.spills(); }

bool SortBuffer::isPastLimit() const {
  return total_ > BLOCK_ROWS && static_cast<int64_t>((total_ - BLOCK_ROWS) / 2) >= sort_.limit;
}

bool SortBuffer::hasPlaceFor(size_t count) const {
  return openCount_ > 0 && (chunks.back().count + count) * recordBytes_ <= chunks.back().memory.size();
}

size_t SortBuffer::nextChunkBytes() const {
  constexpr size_t kLargestChunk = 2 << 20;
  return std::min({total_ * recordBytes_, kLargestChunk, sort_.sliceBytes() / 16});
}

void SortBuffer::makeRoom(size_t count) {
  size_t slice = sort_.sliceBytes(), open = openCount_ * (recordBytes_ + kBytesToSort) + strings.bytes();
  bool isFull = open >= slice || (open >= slice / 4 * 3 && !hasPlaceFor(count));
  size_t more = isPastLimit() ? bytes() / 2 + total_ * sizeof(uint8_t*)
                              : nextChunkBytes() + std::min(total_ * kBytesToSort, slice / 2);
  // Once some records are on disk, all will be, and are best written while they are in the cache.
  if ((sort_.spills() && (isFull || !slices_.empty())) || sort_.setup.spill->shouldSpill(bytes(), more)) {
    spill();
  } else if (isFull) {
    closeSlice();
  }
}

void SortBuffer::closeSlice() {
  closedBytes_ = bytes();
  slices_.push_back({chunks.size(), std::exchange(strings, Arena(budget_))});
  openCount_ = openChunkBytes_ = 0;
}

void SortBuffer::forget() {
  chunks.clear();
  slices_.clear();
  strings.clear();
  total_ = closedBytes_ = openCount_ = openChunkBytes_ = 0;
}

void SortBuffer::dropStrings() {
  slices_.clear();
  strings = Arena(budget_);
}

void SortBuffer::spill() {
  sort_.startSpilling();
  if (openCount_ > 0) closeSlice();
  for (; !slices_.empty(); slices_.pop_back()) {
    size_t begin = slices_.size() > 1 ? slices_.end()[-2].chunksEnd : 0;
    Buffer list = listOf(budget_, std::span(chunks).subspan(begin), recordBytes_);
    std::span records(list.data<const uint8_t*>(), list.size() / sizeof(uint8_t*));
    sort_.order.sort(budget_, records);
    if (std::ssize(records) >= sort_.limit) {
      records = records.first(sort_.limit);
      cutoff = std::min(cutoff, sort_.order.firstWord(records.back()));
    }
    sort_.addRun(records);
    chunks.resize(begin);
  }
  forget();
}

uint8_t* SortBuffer::extend(size_t count) {
  if (count == 0) return nullptr;
  if (!hasPlaceFor(count)) {
    chunks.push_back({Buffer(budget_, std::max(count * recordBytes_, nextChunkBytes()))});
    openChunkBytes_ += chunks.back().memory.size();
  }
  RecordChunk& chunk = chunks.back();
  total_ += count;
  openCount_ += count;
  return chunk.memory.data() + std::exchange(chunk.count, chunk.count + count) * recordBytes_;
}

void SortBuffer::keepOnlyFirst() {
  Buffer list = listOf(budget_, chunks, recordBytes_);
  auto** records = list.data<const uint8_t*>();
  auto** last = records + sort_.limit - 1;
  std::nth_element(records, last, records + total_, [this](auto* a, auto* b) { return sort_.order.isBefore(a, b); });
  cutoff = std::min(cutoff, sort_.order.firstWord(*last));

  closeSlice();
  std::vector<RecordChunk> oldChunks = std::move(chunks);
  std::vector<Slice> oldSlices = std::move(slices_);
  forget();
  size_t slice = sort_.sliceBytes();
  for (auto** kept = records; kept <= last; kept++) {
    if (openCount_ * (recordBytes_ + kBytesToSort) + strings.bytes() >= slice) closeSlice();
    sort_.format.copy(*kept, extend(1), strings);
  }
}

}  // namespace fuseq
