#include "writers/partitioner.h"

#include <strings.h>

#include "writers/distinct.h"
#include "writers/encoder.h"
#include "writers/text/value_text.h"

namespace fuseq {
namespace {

constexpr char kNullValue[] = "__HIVE_DEFAULT_PARTITION__";

// All but the characters that a URL leaves as they are.
std::string percentEncoded(std::string_view text, bool alsoFirst) {
  constexpr char kDigits[] = "0123456789ABCDEF";
  std::string encoded;
  for (uint8_t c : text) {
    bool isPlain = ((c | 32) >= 'a' && (c | 32) <= 'z') || (c >= '0' && c <= '9') || (c && strchr("-._~", c));
    if (isPlain && !(alsoFirst && encoded.empty())) {
      encoded += c;
    } else {
      encoded += {'%', kDigits[c >> 4], kDigits[c & 15]};
    }
  }
  return encoded;
}

}  // namespace

Partitioner::Partitioner(Budget& budget, const Schema& schema, std::vector<size_t> keys, size_t mostPartitions)
    : budget_(budget), schema_(schema), keys_(std::move(keys)), mostPartitions_(mostPartitions) {
  for (size_t column = 0; column < schema.types.size(); column++) {
    if (std::ranges::count(keys_, column) > 0) continue;
    others_.push_back(column);
    rest_.names.push_back(schema.names[column]);
    rest_.types.push_back(schema.types[column]);
  }
}

void Partitioner::checkCount(size_t partitions) const {
  if (partitions <= mostPartitions_) return;
  throw OutputFault{.cause = "the result has more than " + std::to_string(mostPartitions_) +
                             " partitions. Partition by columns with fewer values"};
}

std::string Partitioner::folderOf(const Batch& batch, int64_t row) const {
  std::string folder;
  for (size_t key : keys_) {
    const std::string& name = schema_.names[key];
    const ColumnType& type = schema_.types[key];
    // Readers skip a folder whose name starts with one of these.
    folder += percentEncoded(name, name.starts_with('.') || name.starts_with('_')) + '=';
    if (Cell cell = cellAt(batch.columns[key], type, row)) {
      std::string text = ValuePrinter(type).toText(*cell, budget_);
      if (type.kind != Kind::string && text == "-0") text = "0";
      folder += percentEncoded(text, text == kNullValue || strcasecmp(text.c_str(), "null") == 0);
    } else {
      folder += kNullValue;
    }
    folder += '/';
  }
  return folder;
}

std::vector<Share> Partitioner::split(const BatchPtr& batch) const {
  // A row's partition is numbered key by key: each step numbers the pairs of the number so far and the next value's.
  Buffer numberMemory(budget_, batch->rows * sizeof(uint32_t), true);
  std::span numbers(numberMemory.data<uint32_t>(), batch->rows);
  Distinct<Text> strings(budget_);
  Distinct<uint64_t> words(budget_), pairs(budget_);
  for (size_t key : keys_) {
    const ColumnType& type = schema_.types[key];
    auto numberOf = [&](Bytes value) {
      if (type.kind == Kind::string) return strings.numberOf({value.data(), value.size()});
      return words.numberOf(withTypeOfWidth(value.size(), [&]<typename T>(T) -> uint64_t {
        if constexpr (std::is_integral_v<T>) return loadUnaligned<T>(value.data());
        return 0;
      }));
    };
    pairs.clear();
    for (int64_t row = 0; row < batch->rows; row++) {
      Cell cell = cellAt(batch->columns[key], type, row);
      numbers[row] = pairs.numberOf(uint64_t{numbers[row]} << 32 | (cell ? numberOf(*cell) + 1 : 0));
    }
  }

  // Zeros and NaNs of different bits are one partition.
  Distinct<Text> folders(budget_);
  Arena folderBytes(budget_);
  std::vector<Share> shares;
  std::vector<uint32_t> shareOf;
  for (int64_t row = 0; row < batch->rows; row++) {
    if (numbers[row] == shareOf.size()) {
      std::string folder = folderOf(*batch, row);
      shareOf.push_back(folders.numberOf({folderBytes.copy(asBytes(folder).data(), folder.size()), folder.size()}));
      if (folders.size() > shares.size()) shares.push_back({std::move(folder), {}});
      checkCount(shares.size());
    }
    numbers[row] = shareOf[numbers[row]];
    shares[numbers[row]].rows.rows++;
  }

  std::vector<int64_t> next;
  int64_t start = 0;
  for (Share& share : shares) {
    next.push_back(share.rows.start = start);
    start += share.rows.rows;
  }
  Buffer order(budget_, batch->rows * sizeof(int32_t));
  for (int64_t row = 0; row < batch->rows; row++) order.data<int32_t>()[next[numbers[row]]++] = row;
  BatchPtr sorted = reorder(budget_, rest_.types, batch, others_, order.data<int32_t>());
  for (Share& share : shares) share.rows.batch = sorted;
  return shares;
}

}  // namespace fuseq
