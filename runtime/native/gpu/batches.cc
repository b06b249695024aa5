#include "gpu/batches.h"

namespace fuseq::gpu {

std::vector<BatchPtr> download(Lane& lane, const Chunk& chunk, const std::vector<ColumnType>& types, int64_t rows) {
  struct Arrived {
    PinnedBuffer values, validity, bytes;
    std::vector<Text> texts;
  };
  std::vector<Arrived> columns(types.size());
  for (size_t i = 0; i < types.size(); i++) {
    const DeviceColumn& column = chunk.columns[i];
    columns[i].values = lane.download(column.values, isString(types[i]) ? 4 * (rows + 1) : rows * types[i].width());
    if (column.validity) columns[i].validity = lane.download(column.validity, rows);
  }
  // Only the offsets tell how many bytes the first rows have.
  if (rows < chunk.rows) lane.wait();
  for (size_t i = 0; i < types.size(); i++) {
    if (!isString(types[i])) continue;
    size_t bytes = rows < chunk.rows ? columns[i].values.data<uint32_t>()[rows] : chunk.stringBytes[i];
    columns[i].bytes = lane.download(chunk.columns[i].bytes, bytes);
    columns[i].texts.resize(BLOCK_ROWS);
  }
  lane.wait();

  BatchBuilder builder(lane.worker().lasting.budget(), types);
  std::vector<const void*> arrays(2 * types.size());
  for (int64_t start = 0; start < rows; start += BLOCK_ROWS) {
    int64_t count = std::min(BLOCK_ROWS, rows - start);
    for (size_t i = 0; i < types.size(); i++) {
      Arrived& column = columns[i];
      arrays[2 * i] = isString(types[i]) ? static_cast<void*>(column.texts.data())
                                         : column.values.data() + start * types[i].width();
      arrays[2 * i + 1] = column.validity.data() ? column.validity.data() + start : nullptr;
      const uint32_t* offsets = column.values.data<uint32_t>() + start;
      for (int64_t row = 0; row < count && isString(types[i]); row++)
        column.texts[row] = {column.bytes.data() + offsets[row], offsets[row + 1] - offsets[row]};
    }
    builder.append({nullptr, count}, arrays.data(), rows);
  }
  return builder.finish();
}

BatchPtr leaveOnDevice(Lane& lane, Chunk chunk, const std::vector<ColumnType>& types, int64_t rows,
                       const std::vector<size_t>& shown) {
  Chunk part = {.rows = chunk.rows};
  std::vector<ColumnType> partTypes;
  for (size_t column : shown) {
    part.columns.push_back(chunk.columns[column]);
    partTypes.push_back(types[column]);
  }
  auto batch = std::make_shared<Batch>(Batch{.rows = rows, .columns = std::vector<Column>(types.size())});
  batch->owner = download(lane, part, partTypes, rows).at(0);
  for (size_t i = 0; i < shown.size(); i++) batch->columns[shown[i]] = batch->owner->columns[i];
  batch->resident = std::make_shared<Chunk>(std::move(chunk));
  return batch;
}

}  // namespace fuseq::gpu
