#pragma once

#include "files/parquet/cursor.h"
#include "files/parquet/metadata.h"

namespace fuseq::parquet {

struct PageHeader {
  enum class Type { data = 0, dictionary = 2, dataV2 = 3 };

  Type type{-1};
  int64_t plainBytes = -1;
  int64_t storedBytes = -1;
  std::optional<uint32_t> checksum;
  int64_t entries = -1;
  Encoding encoding{-1};

  // In version 1.
  Encoding definitionEncoding = Encoding::rle;
  Encoding repetitionEncoding = Encoding::rle;

  // In version 2, where the levels come first and are not compressed.
  int64_t definitionBytes = 0;
  int64_t repetitionBytes = 0;
  bool isCompressed = true;

  bool isData() const { return type == Type::data || type == Type::dataV2; }
};

// No size or count that it gives is negative, and the levels lie within the page.
PageHeader readPageHeader(Cursor& in);

}  // namespace fuseq::parquet
