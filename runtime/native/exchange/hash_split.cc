#include "exchange/hash_split.h"

#include <stdexcept>

#include "columns/strings.h"
#include "hash.h"
#include "simd.h"

namespace fuseq {
namespace {

constexpr uint64_t kWordOfNull = 0x7d3a91c4e85fb263;

// A round more than tables take, so that the keys of one part still fill a table evenly.
FUSEQ_VECTORIZED void mixKey(uint64_t* __restrict hashes, const uint64_t* __restrict words, int64_t count) {
  for (int64_t i = 0; i < count; i++) hashes[i] = stir(hashWord(hashes[i] + words[i]));
}

}  // namespace

void hashKeys(RowReader& reader, std::span<const size_t> keys, uint64_t salt, int64_t count, uint64_t* hashes) {
  std::fill_n(hashes, count, hashWord(salt + kGoldenRatio));
  uint64_t made[BLOCK_ROWS];
  for (size_t key : keys) {
    ColumnReader& column = reader[key];
    const uint64_t* words = made;
    if (column.type().kind == Kind::string) {
      auto* texts = static_cast<const Text*>(column.values({nullptr, count}));
      std::transform(texts, texts + count, made, stableWord);
    } else {
      words = column.words({nullptr, count});
    }
    if (column.hasNulls()) {
      const uint8_t* valid = column.validity();
      for (int64_t i = 0; i < count; i++) made[i] = valid[i] ? words[i] : kWordOfNull;
      words = made;
    }
    mixKey(hashes, words, count);
  }
}

void readBlock(RowReader& reader, size_t columns, int64_t count, const void** arrays) {
  for (size_t index = 0; index < columns; index++) {
    arrays[2 * index] = reader[index].values({nullptr, count});
    arrays[2 * index + 1] = reader[index].type().nullable ? reader[index].validity() : nullptr;
  }
}

RowSplitter::RowSplitter(Budget& budget, const std::vector<ColumnType>& types, size_t parts, size_t batchBytes,
                         Take take)
    : types_(types), batchBytes_(batchBytes), take_(std::move(take)), reader_(budget, types) {
  parts_.reserve(parts);
  while (parts_.size() < parts) parts_.push_back({BatchBuilder(budget, types)});
  for (size_t index = 0; index < types.size(); index++) {
    bool isString = types[index].kind == Kind::string;
    if (isString) stringColumns_.push_back(index);
    fixedBytes_ += (isString ? sizeof(int32_t) : types[index].width()) + types[index].nullable;
  }
  fixedBytes_ = std::max<size_t>(fixedBytes_, 1);
}

void RowSplitter::add(const Morsel& morsel, const Choose& choose) {
  std::vector<const void*> arrays(2 * types_.size());
  uint32_t parts[BLOCK_ROWS];
  reader_.forEachBlock(morsel, [&](int64_t offset, int64_t count) {
    readBlock(reader_, types_.size(), count, arrays.data());
    choose(reader_, offset, count, parts);
    addBlock(arrays.data(), count, parts);
  });
}

void RowSplitter::addByKeys(const Morsel& morsel, std::span<const size_t> keys, uint64_t salt) {
  add(morsel, [&](RowReader& reader, int64_t, int64_t count, uint32_t* parts) {
    uint64_t hashes[BLOCK_ROWS];
    hashKeys(reader, keys, salt, count, hashes);
    for (int64_t i = 0; i < count; i++) parts[i] = partOfHash(hashes[i], parts_.size());
  });
}

void RowSplitter::addByParts(const Morsel& morsel, const uint32_t* parts) {
  add(morsel,
      [=](RowReader&, int64_t offset, int64_t count, uint32_t* out) { std::copy_n(parts + offset, count, out); });
}

// A counting sort lists the rows of each part. Parts that the block has no row of cost nothing.
void RowSplitter::addBlock(const void* const* arrays, int64_t count, const uint32_t* parts) {
  uint32_t used[BLOCK_ROWS];
  int32_t rows[BLOCK_ROWS];
  size_t usedCount = 0;
  for (int64_t i = 0; i < count; i++) {
    if (parts[i] == kNoPart) continue;
    if (parts[i] >= parts_.size()) throw std::logic_error("a row was dealt to a part that does not exist");
    used[usedCount] = parts[i];
    usedCount += parts_[parts[i]].count++ == 0;
  }
  int32_t start = 0;
  for (size_t i = 0; i < usedCount; i++) {
    Part& part = parts_[used[i]];
    part.end = start;
    start += std::exchange(part.count, 0);
  }
  for (int64_t i = 0; i < count; i++) {
    if (parts[i] != kNoPart) rows[parts_[parts[i]].end++] = i;
  }
  start = 0;
  for (size_t i = 0; i < usedCount; i++) {
    int32_t end = parts_[used[i]].end;
    append(used[i], {end - start == count ? nullptr : rows + start, end - start}, arrays);
    start = end;
  }
}

void RowSplitter::append(size_t index, Selection rows, const void* const* arrays) {
  size_t bytes = rows.count * fixedBytes_;
  for (size_t column : stringColumns_) {
    auto* texts = static_cast<const Text*>(arrays[2 * column]);
    rows.forEach([&](int64_t row, int64_t) { bytes += texts[row].length; });
  }
  Part& part = parts_[index];
  if (part.bytes + bytes > batchBytes_) seal(index);
  part.bytes += bytes;
  // A part may get no more rows than these, so a large batch starts small and grows.
  constexpr size_t kLargestStart = 256 << 10;
  part.builder.append(rows, arrays, std::min(batchBytes_, kLargestStart) * rows.count / bytes);
}

void RowSplitter::seal(size_t part) {
  parts_[part].bytes = 0;
  for (BatchPtr& batch : parts_[part].builder.finish()) take_(part, std::move(batch));
}

void RowSplitter::flush() {
  for (size_t part = 0; part < parts_.size(); part++) seal(part);
}

}  // namespace fuseq
