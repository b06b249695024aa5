// How a builder leaves values in the task's input: for a while, or for good.

#include <algorithm>

#include "columns/builder.h"

namespace fuseq {
namespace {

// A view of a shorter string is no smaller than a copy, and further from its bytes.
constexpr uint64_t kShortestViewed = 16;

}  // namespace

// Says whether the column is still a run of the input's own values.
bool BatchBuilder::extendRun(Growing& column, Selection rows, const void* values, int64_t capacity) {
  if (rows_ == 0 && lender.mayBeKept && column.type.kind != Kind::bool_) column.run = lender.bytesFrom(values);
  if (column.run.empty()) return false;
  size_t width = column.type.width(), earlier = rows_ * width, bytes = rows.count * width;
  const uint8_t* next = column.run.data() + earlier;
  // A reader copies a ragged block.
  if (!rows.rows && earlier + bytes <= column.run.size() && (values == next || memcmp(values, next, bytes) == 0))
    return true;
  if (rows_ > 0)
    memcpy(column.values.reserve(budget_, std::max(capacity, expectedRows_) * width), column.run.data(), earlier);
  column.run = {};
  return false;
}

// Scattered rows miss the cache. They are asked for now, and copied some blocks later.
bool BatchBuilder::defer(Growing& column, Selection rows, const void* values) {
  constexpr int64_t kMostDeferred = BLOCK_ROWS / 2;
  size_t width = column.type.width();
  bool isScattered = rows.rows && rows.count * 4 < BLOCK_ROWS && !lender.bytesFrom(values).empty();
  if (!isScattered || column.deferred + rows.count > kMostDeferred) copyDeferred(column);
  if (!isScattered) return false;
  auto** addresses = column.addresses.reserve<const uint8_t*>(budget_, 8 * kMostDeferred) + column.deferred;
  for (int64_t i = 0; i < rows.count; i++)
    __builtin_prefetch(addresses[i] = static_cast<const uint8_t*>(values) + rows.rows[i] * width);
  column.deferred += rows.count;
  return true;
}

void BatchBuilder::copyDeferred(Growing& column) {
  int64_t count = std::exchange(column.deferred, 0);
  if (count == 0) return;
  withTypeOfWidth(column.type.width(), [&]<typename T>(T) {
    T* __restrict out = column.values.data<T>() + rows_ - count;
    auto* addresses = column.addresses.data<const uint8_t*>();
    for (int64_t i = 0; i < count; i++) out[i] = loadUnaligned<T>(addresses[i]);
  });
}

// The first block decides for the batch.
void BatchBuilder::chooseViews(Selection rows, const void* const* arrays) {
  for (size_t i = 0; i < columns_.size(); i++) {
    Growing& column = columns_[i];
    column.hasViews = false;
    if (column.type.kind != Kind::string || !lender.mayBeKept) continue;
    Lender::Home home = lender.homeOf(arrays[2 * i]);
    // A few rows should not keep a whole batch in memory.
    if (!home.isTable && !lender.batch->owned.empty() && 8 * expectedRows_ < lender.batch->rows) continue;
    auto* texts = static_cast<const Text*>(arrays[2 * i]);
    uint64_t bytes = 0;
    rows.forEach([&](int64_t row, int64_t) { bytes += home.has(texts[row]) ? texts[row].length : 0; });
    column.hasViews = bytes >= kShortestViewed * rows.count;
  }
}

void BatchBuilder::appendViews(Growing& column, Selection rows, const Text* texts, const uint8_t* valid,
                               int64_t capacity) {
  Lender::Home home = lender.homeOf(texts);
  (home.isTable ? keepsTable_ : keepsInput_) = true;
  Text* __restrict out = column.values.reserve<Text>(budget_, capacity * sizeof(Text), rows_ * sizeof(Text)) + rows_;
  size_t strayBytes = 0;
  rows.forEach([&](int64_t row, int64_t i) {
    out[i] = texts[row].length > 0 && (!valid || valid[row]) ? texts[row] : kEmptyText;
    strayBytes += home.has(out[i]) ? 0 : out[i].length;
  });
  if (strayBytes == 0) return;
  uint8_t* next = strays_.emplace_back(budget_, strayBytes + STRING_PADDING).data();
  for (Text& text : std::span(out, rows.count)) {
    if (home.has(text)) continue;
    text.bytes = static_cast<uint8_t*>(memcpy(next, text.bytes, text.length));
    next += text.length;
  }
}

// Points the columns of a batch that is being sealed at what they borrow.
void BatchBuilder::settleLoans(BorrowingBatch& batch) {
  for (size_t i = 0; i < columns_.size(); i++) {
    Growing& column = columns_[i];
    if (column.run.empty()) continue;
    batch.columns[i].values = std::exchange(column.run, {}).first(rows_ * column.type.width());
    keepsInput_ = true;
  }
  for (Buffer& strays : std::exchange(strays_, {})) batch.owned.push_back({.data = std::move(strays)});
  if (std::exchange(keepsInput_, false)) batch.input = lender.batch;
  if (std::exchange(keepsTable_, false)) batch.table = lender.table;
}

}  // namespace fuseq
