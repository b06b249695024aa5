#pragma once

#include <functional>

#include "columns/builder.h"
#include "columns/reader.h"

namespace fuseq {

// Hashes the keys of the block that `reader` is on. Equal keys have equal hashes in every process and layout, and
// for integers or floats of any width. All nulls are one key. Hashes with different salts are unrelated.
void hashKeys(RowReader& reader, std::span<const size_t> keys, uint64_t salt, int64_t count, uint64_t* hashes);

inline uint32_t partOfHash(uint64_t hash, size_t parts) { return (hash >> 32) * parts >> 32; }

// Lists the first columns of the block that `reader` is on, as `addBlock` takes them.
void readBlock(RowReader& reader, size_t columns, int64_t count, const void** arrays);

// Deals rows to parts, in which they keep their order. It belongs to one thread, and holds an open batch for each part.
// The batches that it makes are like those of a stage: they own their bytes, and nested values are packed.
class RowSplitter {
 public:
  // In place of a part, for a row that is not wanted.
  static constexpr uint32_t kNoPart = UINT32_MAX;

  // Is given each batch once that has about `batchBytes`, and the smaller rest by `flush`.
  using Take = std::function<void(size_t part, BatchPtr batch)>;
  // Sets the part of each row of the block that `reader` is on, which starts `offset` rows into the morsel.
  using Choose = std::function<void(RowReader& reader, int64_t offset, int64_t count, uint32_t* parts)>;

  RowSplitter(Budget& budget, const std::vector<ColumnType>& types, size_t parts, size_t batchBytes, Take take);

  // The morsel's batch must be in memory. It is not needed afterwards.
  void add(const Morsel& morsel, const Choose& choose);
  void addByKeys(const Morsel& morsel, std::span<const size_t> keys, uint64_t salt);
  // `parts` has an entry for each row of the morsel.
  void addByParts(const Morsel& morsel, const uint32_t* parts);
  // `arrays` has the values of each column in block form, and then its validity, or null unless it is nullable.
  void addBlock(const void* const* arrays, int64_t count, const uint32_t* parts);
  void flush();

 private:
  struct Part {
    BatchBuilder builder;
    size_t bytes = 0;
    // Its rows in the current block, and where they end in the list of all.
    int32_t count = 0, end = 0;
  };

  void append(size_t part, Selection rows, const void* const* arrays);
  void seal(size_t part);

  const std::vector<ColumnType> types_;
  const size_t batchBytes_;
  const Take take_;
  RowReader reader_;
  std::vector<Part> parts_;
  std::vector<size_t> stringColumns_;
  size_t fixedBytes_ = 0;
};

}  // namespace fuseq
