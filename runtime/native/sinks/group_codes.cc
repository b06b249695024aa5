#include "sinks/group_codes.h"

#include "columns/dictionary.h"

namespace fuseq {

bool GroupCodes::read(BlockSource& source, const std::vector<size_t>& columns, Selection rows) {
  // Most combinations of several dictionaries may never occur.
  constexpr uint64_t kMostCombinations = 1 << 17;
  dictionaries_.resize(columns.size());
  uint64_t combinations = 1;
  for (size_t index = 0; index < columns.size(); index++) {
    auto [codes, dictionary] = source.codes(columns[index]);
    if (!codes) return false;
    uint32_t size = (*dictionary)->size() + 1;
    combinations *= size;
    if (index > 0 && combinations > kMostCombinations) return false;
    if (dictionaries_[index] != *dictionary) {
      dictionaries_[index] = *dictionary;
      known_ = {};
    }
    uint32_t* __restrict combined = combined_;
    if (index == 0 && !rows.rows) {
      std::copy_n(codes, rows.count, combined);
      continue;
    }
    uint32_t factor = index == 0 ? 0 : size;
    rows.forEach([&, codes = codes](int64_t row, int64_t i) { combined[i] = combined[i] * factor + codes[row]; });
  }
  if (!known_.data() && !columns.empty()) known_ = Buffer(budget_, combinations * sizeof(uint8_t*), true);
  return !columns.empty();
}

bool GroupCodes::find(int64_t count, uint8_t** __restrict records) const {
  auto* known = known_.data<uint8_t*>();
  bool allKnown = true;
  for (int64_t i = 0; i < count; i++) allKnown &= (records[i] = known[combined_[i]]) != nullptr;
  return allKnown;
}

void GroupCodes::remember(int64_t count, uint8_t* const* records) {
  for (int64_t i = 0; i < count; i++) known_.data<uint8_t*>()[combined_[i]] = records[i];
}

void GroupCodes::forget() {
  if (known_.data()) memset(known_.data(), 0, known_.size());
}

}  // namespace fuseq
