#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <optional>

#include "columns/column.h"

namespace fuseq {

class Packer;

// A dictionary in block form, decoded on first use and shared by all threads. Each of its arrays has
// one more entry at the end, which stands for a null code.
class Dictionary {
 public:
  // Whether `type` is nullable does not matter.
  Dictionary(Budget& budget, ColumnType type, std::vector<Column> chunks);

  const std::vector<Column>& chunks() const { return chunks_; }
  uint32_t size() const { return size_; }
  bool hasNulls() const { return hasNulls_; }
  const void* values();
  // Sets `out[row]` for each wanted row, and says so, if it has so many strings that those are better left undecoded.
  bool findInPlace(const uint32_t* codes, Selection wanted, Text* out);
  const uint8_t* validity();
  const uint64_t* keyWords();

  // The results of a test for every entry. `apply` is called only the first time.
  const uint8_t* resultsOf(StringTest test, const std::function<void(const Text*, int64_t, uint8_t*)>& apply);

 private:
  template <typename T, typename Fill>
  const T* once(Buffer& buffer, size_t width, Fill fill);

  // Decodes a block of entries.
  void decode(const Column& chunk, int64_t first, int64_t start, uint8_t* out, std::optional<Packer>& packer);

  Budget& budget_;
  const ColumnType type_;
  const std::vector<Column> chunks_;
  uint32_t size_ = 0;
  bool hasNulls_ = false;
  std::recursive_mutex mutex_;
  Arena spill_;
  Buffer values_, validity_, keyWords_;
  // For `findInPlace`: the entries from `firstDecoded_` on, which may lack padding where they lie.
  Buffer lastTexts_;
  uint32_t firstDecoded_ = 0;
  std::map<StringTest, Buffer> results_;
};

}  // namespace fuseq
