#include "gpu/collector.h"

#include <numeric>

namespace fuseq::gpu {

size_t Collector::rowBytes(const std::vector<ColumnType>& types) {
  size_t bytes = 0;
  for (const ColumnType& type : types) bytes += type.width() + type.nullable;
  return bytes;
}

Collector::Collector(Lane& lane, const std::string& kernel, const std::vector<ColumnType>& types, const Rows& rows)
    : lane_(lane), types_(types), count_(rows.count), series_(1 + std::ranges::count_if(types, isString)) {
  uint64_t tiles = tilesOf(count_);
  arrays_ = {lane.session, std::max<size_t>(tiles * TILE_ROWS * rowBytes(types), 1)};
  sums_ = {lane.session, 8 * series_ * (tiles + 2)};
  DeviceAddress totals = sums_.address() + 8 * series_ * (tiles + 1);
  lane.launchOver(kernel, rows, {arrays_.address(), sums_.address(), tiles + 1});
  lane.launchShared("SumTiles", {static_cast<uint32_t>(series_), TILE_ROWS}, {sums_.address(), tiles, totals});
  totals_ = lane.download(totals, 8 * series_);
}

size_t Collector::stringBytes() const {
  return std::accumulate(totals_.data<size_t>() + 1, totals_.data<size_t>() + series_, size_t{0});
}

Chunk Collector::gather() {
  const uint64_t tiles = tilesOf(count_);
  Chunk chunk = {.rows = rows(), .columns = std::vector<DeviceColumn>(types_.size())};
  // If no row was dropped, numbers are in their places already.
  const bool isInPlace = chunk.rows == count_ && series_ == 1;
  Words table;
  std::vector<DeviceAddress*> places;
  ArrayLayout layout;
  DeviceAddress from = arrays_.address();
  auto add = [&](DeviceAddress& to, uint64_t width, size_t bytes) -> uint64_t* {
    table.resize(table.size() + GATHER_WORDS);
    uint64_t* entry = &table.back() + 1 - GATHER_WORDS;
    entry[GATHER_FROM] = std::exchange(from, from + tiles * TILE_ROWS * width);
    entry[GATHER_WIDTH] = width;
    to = entry[GATHER_TO] = isInPlace ? entry[GATHER_FROM] : layout.add(bytes);
    places.push_back(&to);
    return entry;
  };
  for (size_t i = 0, series = 0; i < types_.size(); i++) {
    DeviceColumn& column = chunk.columns[i];
    size_t width = types_[i].width();
    uint64_t* entry = add(column.values, width, isString(types_[i]) ? 4 * (chunk.rows + 1) : chunk.rows * width);
    chunk.stringBytes.push_back(isString(types_[i]) ? totals_.data<size_t>()[++series] : 0);
    if (isString(types_[i])) {
      entry[GATHER_SUMS] = sums_.address() + 8 * series * (tiles + 1);
      column.bytes = entry[GATHER_BYTES] = layout.add(chunk.stringBytes[i] + STRING_PADDING);
      places.push_back(&column.bytes);
    }
    if (types_[i].nullable) add(column.validity, 1, chunk.rows);
  }
  if (isInPlace || table.empty()) {
    chunk.owners.push_back(std::make_shared<DeviceBuffer>(std::move(arrays_)));
    return chunk;
  }

  size_t tableOffset = layout.add(8 * table.size());
  auto memory = std::make_shared<DeviceBuffer>(lane_.session, layout.size());
  for (DeviceAddress* place : places) *place += memory->address();
  for (size_t entry = 0; entry < table.size(); entry += GATHER_WORDS) {
    table[entry + GATHER_TO] += memory->address();
    table[entry + GATHER_BYTES] += memory->address();
  }
  lane_.upload(memory->address() + tableOffset, table.data(), 8 * table.size());
  lane_.launchShared("Gather", lane_.gridFor(count_),
                     {sums_.address(), tiles, memory->address() + tableOffset, table.size() / GATHER_WORDS});
  chunk.owners.push_back(std::move(memory));
  return chunk;
}

}  // namespace fuseq::gpu
