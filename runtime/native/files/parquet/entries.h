#pragma once

#include "columns/dictionary.h"
#include "files/parquet/page_reader.h"

namespace fuseq::parquet {

// The values of a chunk's dictionary page.
class Entries {
 public:
  // `declared` is the type of the leaf if it is a column of its own.
  Entries(Budget& budget, const Leaf& leaf, PageReader& pages, const ColumnType* declared);

  // Null if a row must take its value in place of its code.
  Dictionary* dictionary() { return dictionary_ ? &*dictionary_ : nullptr; }
  bool isUtf8() const { return isUtf8_; }
  void lookUp(const uint32_t* codes, int64_t count, void* out) const;

 private:
  const size_t width_;
  const int64_t size_;
  bool isUtf8_ = false;
  Arena bytes_;
  Buffer values_, converted_;
  std::optional<Dictionary> dictionary_;
};

}  // namespace fuseq::parquet
