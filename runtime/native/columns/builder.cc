#include "columns/builder.h"

#include <algorithm>

#include "columns/bits.h"
#include "simd.h"

namespace fuseq {
namespace {

template <typename T>
void copyRows(Selection rows, const void* from, void* to) {
  if (!rows.rows) {
    memcpy(to, from, rows.count * sizeof(T));
    return;
  }
  auto* __restrict in = static_cast<const T*>(from);
  auto* __restrict out = static_cast<T*>(to);
  rows.forEach([&](int64_t row, int64_t i) { out[i] = in[row]; });
}

void copyRows(size_t width, Selection rows, const void* from, void* to) {
  withTypeOfWidth(width, [&]<typename T>(T) { copyRows<T>(rows, from, to); });
}

uint64_t storedLength(const Text* texts, const uint8_t* valid, int64_t row) {
  return texts[row].length * (!valid || valid[row]);
}

FUSEQ_VECTORIZED uint64_t totalLength(const Text* texts, int64_t count) {
  uint64_t total = 0;
  for (int64_t i = 0; i < count; i++) total += texts[i].length;
  return total;
}

// Both sides are padded, and a copy of a fixed size needs no call.
[[gnu::always_inline]] inline void copyText(uint8_t* target, const uint8_t* bytes, uint64_t length) {
  constexpr size_t kHalf = STRING_PADDING / 2;
  memcpy(target, bytes, kHalf);
  if (length <= kHalf) return;
  memcpy(target + kHalf, bytes + kHalf, kHalf);
  if (length > STRING_PADDING) memcpy(target, bytes, length);
}

int64_t copyTexts(Selection rows, const Text* __restrict texts, const uint8_t* __restrict valid,
                  uint8_t* __restrict data, int32_t* __restrict ends, int64_t end) {
  auto copyAll = [&](auto lengthOf) __attribute__((always_inline)) {
    rows.forEach([&](int64_t row, int64_t i) __attribute__((always_inline)) {
      uint64_t length = lengthOf(row);
      copyText(data + end, texts[row].bytes, length);
      ends[i] = end += length;
    });
  };
  if (valid) {
    copyAll([=](int64_t row) { return texts[row].length * (valid[row] != 0); });
  } else {
    copyAll([=](int64_t row) { return texts[row].length; });
  }
  return end;
}

Bytes bytesOf(const Buffer& buffer) { return {buffer.data(), buffer.size()}; }

}  // namespace

BatchBuilder::BatchBuilder(Budget& budget, const std::vector<ColumnType>& types)
    : budget_(budget), columns_(types.size()) {
  for (size_t i = 0; i < types.size(); i++) columns_[i].type = types[i];
}

void BatchBuilder::borrowFrom(const Batch& source, int64_t row, const std::vector<int64_t>& aliases) {
  source_ = source.source;
  sourceRow_ = row;
  for (size_t i = 0; i < aliases.size(); i++) {
    const Column* input = aliases[i] < 0 ? nullptr : &source.columns[aliases[i]];
    const ColumnType& type = columns_[i].type;
    bool hasSameLayout = input && !input->dictionary && !type.logical && input->layout == naturalLayout(type.kind);
    columns_[i].alias = hasSameLayout ? aliases[i] : -1;
  }
}

void BatchBuilder::borrowNothing() {
  source_ = -1;
  for (Growing& column : columns_) column.alias = -1;
}

bool BatchBuilder::measureStrings(Selection rows, const void* const* arrays) {
  bool fits = true;
  for (size_t i = 0; i < columns_.size(); i++) {
    Growing& column = columns_[i];
    if (column.type.kind != Kind::string || column.alias >= 0 || column.hasViews) continue;
    auto* texts = static_cast<const Text*>(arrays[2 * i]);
    auto* valid = static_cast<const uint8_t*>(arrays[2 * i + 1]);
    int64_t bytes = valid || rows.rows ? 0 : totalLength(texts, rows.count);
    if (valid || rows.rows) rows.forEach([&](int64_t row, int64_t) { bytes += storedLength(texts, valid, row); });
    column.incomingBytes = bytes;
    fits &= column.dataBytes + bytes <= INT32_MAX;
  }
  return fits;
}

void BatchBuilder::appendFixed(Growing& column, Selection rows, const void* values, int64_t capacity) {
  if (extendRun(column, rows, values, capacity)) return;
  size_t width = column.type.width();
  uint8_t* out = column.values.reserve(budget_, capacity * width, rows_ * width) + rows_ * width;
  if (defer(column, rows, values)) return;
  if (rows.rows && !lender.bytesFrom(values).empty())
    prefetchBytes(static_cast<const uint8_t*>(values) + BLOCK_ROWS * width, BLOCK_ROWS * width);
  copyRows(width, rows, values, out);
}

void BatchBuilder::append(Selection rows, const void* const* arrays, int64_t expectedRows) {
  expectedRows_ = expectedRows;
  if (rows_ == 0) chooseViews(rows, arrays);
  if (!measureStrings(rows, arrays)) {
    std::vector<int32_t> listed(rows.count);
    rows.forEach([&](int64_t row, int64_t i) { listed[i] = row; });
    auto fits = [&](const int32_t& last) { return measureStrings({listed.data(), &last + 1 - listed.data()}, arrays); };
    int64_t fitting = std::ranges::partition_point(listed, fits) - listed.begin();
    if (fitting > 0) append({listed.data(), fitting}, arrays, 0);
    if (rows_ == 0) throw Failure{.kind = Failure::Kind::outOfMemory};
    seal();
    append({listed.data() + fitting, rows.count - fitting}, arrays, 0);
    return;
  }
  int64_t capacity = rows_ == 0 ? std::max(rows.count, expectedRows) : rows_ + rows.count;
  for (size_t i = 0; i < columns_.size(); i++) {
    Growing& column = columns_[i];
    if (column.alias >= 0) continue;
    auto* valid = static_cast<const uint8_t*>(arrays[2 * i + 1]);
    if (valid) appendValidity(column, rows, valid, capacity);
    if (column.hasViews) {
      appendViews(column, rows, static_cast<const Text*>(arrays[2 * i]), valid, capacity);
    } else if (column.type.kind == Kind::string) {
      appendStrings(column, rows, static_cast<const Text*>(arrays[2 * i]), valid, capacity);
    } else {
      appendFixed(column, rows, arrays[2 * i], capacity);
    }
  }
  rows_ += rows.count;
}

void BatchBuilder::appendValidity(Growing& column, Selection rows, const uint8_t* valid, int64_t capacity) {
  uint8_t* out = column.validity.reserve(budget_, capacity, rows_) + rows_;
  copyRows<uint8_t>(rows, valid, out);
  column.nulls += std::count(out, out + rows.count, 0);
}

void BatchBuilder::appendStrings(Growing& column, Selection rows, const Text* texts, const uint8_t* valid,
                                 int64_t capacity) {
  constexpr int64_t kLargestGuess = 16 << 20;
  int64_t end = column.dataBytes;
  int64_t guess = rows_ == 0 ? std::min(column.incomingBytes * capacity / rows.count * 9 / 8, kLargestGuess) : 0;
  uint8_t* data = column.data.reserve(budget_, std::max(end + column.incomingBytes, guess) + STRING_PADDING, end);
  int32_t* offsets = column.values.reserve<int32_t>(budget_, 4 * (capacity + 1), 4 * rows_) + rows_;
  offsets[0] = end;
  column.dataBytes = copyTexts(rows, texts, valid, data, offsets + 1, end);
}

Buffer BatchBuilder::packed(const Buffer& bytes) {
  Buffer bits(budget_, (rows_ + 7) / 8);
  packBits(bytes.data(), rows_, bits.data());
  return bits;
}

void BatchBuilder::seal() {
  auto batch = std::make_shared<BorrowingBatch>();
  batch->rows = rows_;
  batch->source = source_;
  batch->sourceRow = sourceRow_ + earlierRows_;
  batch->owned.reserve(columns_.size());
  batch->columns.reserve(columns_.size());
  for (Growing& column : columns_) {
    copyDeferred(column);
    if (column.alias < 0 && column.type.kind == Kind::bool_) column.values = packed(column.values);
    // What a copy left past the last string is not this result's to show.
    if (column.data.data()) memset(column.data.data() + column.dataBytes, 0, STRING_PADDING);
    column.validity = column.nulls > 0 ? packed(column.validity) : Buffer();
    column.nulls = column.dataBytes = 0;
    const OwnedColumn& owned = batch->owned.emplace_back(std::move(static_cast<OwnedColumn&>(column)));
    Column& view = batch->columns.emplace_back(
        Column{naturalLayout(column.type.kind), rows_, bytesOf(owned.values), bytesOf(owned.validity)});
    if (column.type.kind != Kind::string) continue;
    // Later stages need not check these strings again.
    view.layout = column.hasViews ? Layout::texts : Layout::binary;
    if (!column.hasViews) view.data.push_back(bytesOf(owned.data));
  }
  settleLoans(*batch);
  sealed_.push_back(std::move(batch));
  earlierRows_ += std::exchange(rows_, 0);
}

std::vector<BatchPtr> BatchBuilder::finish() {
  if (rows_ > 0) seal();
  earlierRows_ = 0;
  lender.batch = nullptr;
  lender.table = nullptr;
  lender.mayBeKept = false;
  return std::exchange(sealed_, {});
}

}  // namespace fuseq
