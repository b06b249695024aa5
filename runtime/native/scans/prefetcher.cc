#include "scans/prefetcher.h"

#include "prefetch.h"

namespace fuseq {
namespace {

// The offsets are not checked yet, so these addresses may be anything.
template <typename Offset>
void fetchStrings(const Offset* offsets, const uint8_t* bytes, Selection rows) {
  auto at = [=](uintptr_t offset) {
    return reinterpret_cast<const void*>(reinterpret_cast<uintptr_t>(bytes) + offset);
  };
  for (int64_t i = 0; i < rows.count; i++) {
    prefetchLine(at(offsets[rows.rows[i]]));
    // Reads go a little past the end.
    prefetchLine(at(static_cast<uintptr_t>(offsets[rows.rows[i] + 1]) + 15));
  }
}

// It does nothing if few of the pages are likely to be read.
void touchRange(const uint8_t* base, uintptr_t begin, uintptr_t end, int64_t likelyReads) {
  constexpr uintptr_t kPageBytes = 4096, kMostPages = 64;
  uintptr_t pages = (end - begin) / kPageBytes + 1;
  if (pages > std::min<uintptr_t>(likelyReads, kMostPages)) return;
  for (uintptr_t page = 0; page < pages; page++)
    prefetchLine(reinterpret_cast<const void*>(reinterpret_cast<uintptr_t>(base) + end - page * kPageBytes));
}

}  // namespace

void Prefetcher::open(const Batch& batch) {
  for (size_t i = 0; i < places_.size(); i++) {
    const Column& column = batch.columns[i];
    Layout layout = column.layout;
    bool isByRow =
        layout > Layout::bits && layout <= Layout::binaryView && layout != Layout::zeros && !column.dictionary;
    places_[i].values = column.values.data();
    places_[i].width = isByRow ? elementBytes(column.layout) : 0;
    places_[i].bytes = isByRow && hasOffsets(column.layout) && !column.data.empty() ? column.data[0].data() : nullptr;
  }
}

// The first touch of a page waits for its address to be translated, even if it is a prefetch. Touches that follow each
// other closely wait together, so those of the next stride are made in one go.
void Prefetcher::touchPages(int64_t start, int64_t skipped, int64_t rowsLeft) {
  int64_t near = start + std::min(kStrideRows, rowsLeft), far = start + std::min(2 * kStrideRows, rowsLeft);
  for (const Place& place : places_) {
    if (place.width == 0 || skipped >= rowsLeft) continue;
    touchRange(place.values, (start + skipped) * place.width, far * place.width, place.readRows);
  }
  for (Place& place : places_) {
    int64_t reads = std::exchange(place.readRows, 0);
    if (!place.bytes || place.width != 4 || reads == 0) continue;
    // The strings of the next stride are likely to take as much room as those of this one.
    auto* offsets = reinterpret_cast<const uint32_t*>(place.values);
    uintptr_t begin = offsets[start], end = offsets[near];
    touchRange(place.bytes, skipped ? end : begin, 2 * end - begin, reads);
  }
}

void Prefetcher::fetch(size_t column, int64_t start, Selection rows) const {
  const Place& place = places_[column];
  size_t width = place.width;
  if (width == 0) return;
  const uint8_t* values = place.values + start * width;
  if (!rows.rows || static_cast<size_t>(rows.count) * 64 > BLOCK_ROWS * width)
    return prefetchBytes(values, BLOCK_ROWS * width + 1);
  // A string ends where the next one starts.
  for (int64_t i = 0; i < rows.count; i++) {
    prefetchLine(values + rows.rows[i] * width);
    if (place.bytes) prefetchLine(values + (rows.rows[i] + 1) * width);
  }
}

void Prefetcher::fetchWanted(int64_t start, Selection rows) const {
  for (size_t column = 0; column < places_.size(); column++) {
    if (places_[column].isWanted) fetch(column, start, rows);
  }
}

void Prefetcher::fetchWantedBytes(int64_t start, Selection rows) const {
  for (const Place& place : places_) {
    if (!place.isWanted || !place.bytes) continue;
    if (place.width == 4) {
      fetchStrings(reinterpret_cast<const int32_t*>(place.values) + start, place.bytes, rows);
    } else {
      fetchStrings(reinterpret_cast<const int64_t*>(place.values) + start, place.bytes, rows);
    }
  }
}

void Prefetcher::countGiven(int64_t rows) {
  constexpr int64_t kReviewRows = 1024;
  // A miss that is waited for costs about as much as this many that are not.
  constexpr int64_t kFetchesPerMiss = 8;
  if (givenRows_ >= kReviewRows) {
    for (Place& place : places_) place.isWanted = std::exchange(place.wantedRows, 0) * kFetchesPerMiss >= givenRows_;
    givenRows_ = 0;
  }
  givenRows_ += rows;
}

}  // namespace fuseq
