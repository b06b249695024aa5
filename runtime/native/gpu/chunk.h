#pragma once

#include "abi_gpu.h"
#include "gpu/driver/buffers.h"
#include "gpu/spec.h"

namespace fuseq::gpu {

// The arguments of a kernel, or the fields of something on the device.
using Words = std::vector<uint64_t>;
// Keeps memory on the device alive.
using Owner = std::shared_ptr<const void>;

// An entry of a chunk's table: see library/gpu.ts in the contract.
struct DeviceColumn {
  DeviceAddress values = 0;
  DeviceAddress validity = 0;
  DeviceAddress bytes = 0;
  DeviceAddress codes = 0;
  uint64_t codeShift = 0;
  DeviceAddress derived = 0;
};
static_assert(sizeof(DeviceColumn) == 8 * COLUMN_WORDS && offsetof(DeviceColumn, derived) == 8 * COLUMN_DERIVED);

// Rows in columns on the device. Other streams may read it only after its own has been waited for.
struct Chunk {
  int64_t rows = 0;
  // The position of its first row in the stage's input.
  int64_t firstRow = 0;
  std::vector<DeviceColumn> columns{};
  // For each column, the bytes that its strings lie in: those of the dictionary, if it has one.
  std::vector<size_t> stringBytes{};
  // Where kernels find `columns`.
  DeviceAddress table = 0;
  std::vector<Owner> owners{};
};

using ChunkPtr = std::shared_ptr<const Chunk>;

// What a kernel over rows is given: those of a RowSource that have the numbers from `skipped` on.
struct Rows {
  int64_t count = 0;
  // The source's arguments.
  Words words{};
  // The position of the source's row 0.
  int64_t firstRow = 0;
  // The memory that they and their columns' strings lie in. Strings that lambdas made of them are not in it.
  Owner owner{};
  int64_t skipped = 0;
  DeviceAddress staged = 0;

  static Rows of(const ChunkPtr& chunk) { return {chunk->rows, {chunk->table}, chunk->firstRow, chunk}; }

  Rows slice(int64_t start, int64_t rows) const { return {rows, words, firstRow, owner, skipped + start}; }
};

inline bool isString(const ColumnType& type) { return type.kind == Kind::string; }

inline int64_t tilesOf(int64_t rows) { return (rows + TILE_ROWS - 1) / TILE_ROWS; }

// Lays arrays out in one allocation, each at the start of a line that a warp reads at once.
class ArrayLayout {
 public:
  size_t add(size_t bytes) { return std::exchange(size_, size_ + (bytes + 127) / 128 * 128); }
  size_t size() const { return size_; }

 private:
  size_t size_ = 0;
};

}  // namespace fuseq::gpu
