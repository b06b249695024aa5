// A parked batch is a header for each column, and then their buffers, each cut to its rows and aligned.

#include "spill/parked.h"

#include <algorithm>
#include <array>

#include "columns/builder.h"
#include "columns/nested.h"
#include "columns/reader.h"
#include "spill/space.h"

namespace fuseq {
namespace {

constexpr size_t kAlignment = 16;
static_assert(kAlignment <= STRING_PADDING);

struct alignas(kAlignment) Header {
  // The first header also stands for the batch.
  uint32_t columns;
  Layout layout;
  std::array<uint64_t, 3> bytes;
};

size_t gapAfter(size_t bytes) { return -bytes % kAlignment; }

const Batch& rootOf(const Batch& batch) { return batch.owner ? rootOf(*batch.owner) : batch; }

// Whether it has the form that `BatchBuilder` gives.
bool isPlain(const Column& column, const ColumnType& type) {
  return !column.dictionary && column.bitOffset == 0 && column.exponent == 0 &&
         column.layout == (type.kind == Kind::string ? Layout::binary : naturalLayout(type.kind));
}

bool isPlain(const Batch& batch, const std::vector<ColumnType>& types) {
  return std::ranges::equal(batch.columns, types, [](auto& column, auto& type) { return isPlain(column, type); });
}

std::vector<BatchPtr> rebuild(Budget& budget, const BatchPtr& batch, const std::vector<ColumnType>& types) {
  RowReader reader(budget, types);
  BatchBuilder builder(budget, types);
  std::vector<const void*> arrays(2 * types.size());
  reader.forEachBlock({batch, 0, batch->rows, 0}, [&](int64_t, int64_t count) {
    for (size_t i = 0; i < types.size(); i++) {
      arrays[2 * i] = reader[i].values({nullptr, count});
      arrays[2 * i + 1] = types[i].nullable ? reader[i].validity() : nullptr;
    }
    builder.append({nullptr, count}, arrays.data(), batch->rows);
  });
  return builder.finish();
}

// Its values, validity and strings' bytes. A limit may have left fewer rows than the buffers hold.
std::array<Bytes, 3> buffersOf(const Column& column, int64_t rows) {
  size_t bitmapBytes = (rows + 7) / 8;
  bool isText = column.layout == Layout::binary;
  size_t valueBytes = column.layout == Layout::bits ? bitmapBytes : (rows + isText) * elementBytes(column.layout);
  return {column.values.first(valueBytes), column.validity.first(column.validity.empty() ? 0 : bitmapBytes),
          isText ? column.data[0].first(*column.valuesAt<int32_t>(rows)) : Bytes()};
}

Extent write(SpillFile& file, const Batch& batch) {
  std::vector<Header> headers(batch.columns.size());
  std::vector<Bytes> parts = {{reinterpret_cast<const uint8_t*>(headers.data()), headers.size() * sizeof(Header)}};
  for (size_t i = 0; i < headers.size(); i++) {
    headers[i].columns = headers.size();
    headers[i].layout = batch.columns[i].layout;
    size_t next = 0;
    for (Bytes buffer : buffersOf(batch.columns[i], batch.rows)) {
      headers[i].bytes[next++] = buffer.size();
      parts.push_back(buffer);
      parts.push_back({kNoBytes, gapAfter(buffer.size())});
    }
  }
  return file.append(parts);
}

}  // namespace

size_t bytesOwned(const Batch& batch) {
  size_t bytes = 0;
  for (const OwnedColumn& column : rootOf(batch).owned)
    bytes += column.values.size() + column.validity.size() + column.data.size();
  return bytes;
}

BatchPtr park(const std::shared_ptr<SpillFile>& file, const BatchPtr& batch, const std::vector<ColumnType>& types) {
  // An alias is a column of an input, which only JavaScript can find.
  auto isAlias = [](const OwnedColumn& column) { return column.alias >= 0; };
  if (batch->rows == 0 || batch->columns.empty() || batch->resident || bytesOwned(*batch) == 0 ||
      std::ranges::any_of(batch->owned, isAlias))
    return batch;
  std::vector<BatchPtr> plain = {batch};
  if (!isPlain(*batch, types)) plain = rebuild(file->space().budget(), batch, types);
  // Its strings are too many for the offsets of one batch.
  if (plain.size() > 1) return batch;
  auto stub = std::make_shared<Batch>();
  stub->rows = batch->rows;
  stub->parked = std::make_shared<Parked>(Parked{file, write(*file, *plain[0])});
  return stub;
}

BatchPtr unpark(Budget& budget, const BatchPtr& stub) {
  if (!stub || !stub->parked) return stub;
  const auto& [file, extent] = *stub->parked;
  auto batch = std::make_shared<Batch>();
  batch->rows = stub->rows;
  uint8_t* start = batch->owned.emplace_back().data.reserve(budget, extent.bytes + STRING_PADDING);
  file->read(extent, start);
  memset(start + extent.bytes, 0, STRING_PADDING);

  auto* first = reinterpret_cast<const Header*>(start);
  const uint8_t* next = start + first->columns * sizeof(Header);
  auto take = [&](size_t bytes) { return Bytes(std::exchange(next, next + bytes + gapAfter(bytes)), bytes); };
  batch->columns.reserve(first->columns);
  for (const Header& header : std::span(first, first->columns)) {
    Column& column = batch->columns.emplace_back(Column{header.layout, batch->rows, take(header.bytes[0])});
    if (header.bytes[1] > 0) column.validity = take(header.bytes[1]);
    if (header.layout == Layout::binary)
      column.data.push_back({take(header.bytes[2]).data(), header.bytes[2] + STRING_PADDING});
  }
  return batch;
}

}  // namespace fuseq
