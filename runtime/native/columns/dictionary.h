#pragma once

#include <functional>
#include <map>
#include <mutex>

#include "columns/column.h"

namespace fuseq {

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
  const uint8_t* validity();
  const uint64_t* keyWords();

  // The results of a test for every entry. `apply` is called only the first time.
  const uint8_t* resultsOf(StringTest test, const std::function<void(const Text*, int64_t, uint8_t*)>& apply);

 private:
  template <typename T, typename Fill>
  const T* once(Buffer& buffer, size_t width, Fill fill);

  Budget& budget_;
  const ColumnType type_;
  const std::vector<Column> chunks_;
  uint32_t size_ = 0;
  bool hasNulls_ = false;
  std::recursive_mutex mutex_;
  Arena spill_;
  Buffer values_, validity_, keyWords_;
  std::map<StringTest, Buffer> results_;
};

}  // namespace fuseq
