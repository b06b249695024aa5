#pragma once

#include <cstdint>
#include <cstring>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "abi.h"
#include "failure.h"
#include "memory.h"

namespace fuseq {

using Bytes = std::span<const uint8_t>;

struct Logical;

struct ColumnType {
  Kind kind;
  bool nullable;
  std::shared_ptr<const Logical> logical{};

  size_t width() const { return BLOCK_WIDTHS[static_cast<int>(kind)]; }
};

// What stored values stand for: see Logical in the contract.
struct Logical {
  Meaning meaning;
  // The digits after the point: of a decimal, or of a second in a timestamp, time or duration.
  int scale = 0;
  int precision = 0;
  std::string zone{};
  // Of an array.
  int64_t length = 0;
  // The one type of the elements, or those of the fields with their names.
  std::vector<ColumnType> parts{};
  std::vector<std::string> names{};
};

// A string in a block. STRING_PADDING bytes after it can be read.
struct Text {
  const uint8_t* bytes;
  uint64_t length;
};

inline constexpr uint8_t kNoBytes[STRING_PADDING] = {};
inline constexpr Text kEmptyText = {kNoBytes, 0};

// Some rows of a block: those listed, or else the first `count`.
struct Selection {
  const int32_t* rows;
  int64_t count;

  template <typename Visit>
  void forEach(Visit visit) const {
    if (rows) {
      for (int64_t i = 0; i < count; i++) visit(int64_t{rows[i]}, i);
    } else {
      for (int64_t i = 0; i < count; i++) visit(i, i);
    }
  }
};

template <typename T>
T loadUnaligned(const uint8_t* address) {
  T value;
  memcpy(&value, address, sizeof value);
  return value;
}

// Calls `use` with a value of an unsigned type, or a string, that is `width` bytes wide.
template <typename Use>
auto withTypeOfWidth(size_t width, Use use) {
  switch (width) {
    case 1: return use(uint8_t{});
    case 2: return use(uint16_t{});
    case 4: return use(uint32_t{});
    case 8: return use(uint64_t{});
    default: return use(Text{});
  }
}

inline void prefetchBytes(const void* start, size_t bytes) {
  for (size_t offset = 0; offset < bytes; offset += 64) __builtin_prefetch(static_cast<const uint8_t*>(start) + offset);
}

class Dictionary;

// A block's dictionary codes, if its column has any.
struct Codes {
  const uint32_t* codes = nullptr;
  const std::shared_ptr<Dictionary>* dictionary = nullptr;
};

// Arrow buffers that something else owns: see ColumnBuffers in the contract.
struct Column {
  Layout layout = Layout::null_;
  int64_t length = 0;
  Bytes values{};
  Bytes validity{};
  int64_t bitOffset = 0;
  std::vector<Bytes> data{};
  std::shared_ptr<Dictionary> dictionary{};
  Origin origin{};
  std::vector<Column> children{};
  int64_t size = 0;
  int exponent = 0;

  bool hasNulls() const { return layout == Layout::null_ || !validity.empty(); }
  bool isValid(int64_t row) const {
    if (validity.empty()) return layout != Layout::null_;
    return validity[(bitOffset + row) >> 3] >> ((bitOffset + row) & 7) & 1;
  }
  template <typename T>
  const T* valuesAt(int64_t row) const {
    return reinterpret_cast<const T*>(values.data()) + row;
  }

  // Refuses buffers that are too short for `rows`. What is in them is checked as it is read.
  void checkSizes(int64_t rows) const;
};

// The size of a value, an offset or a view.
size_t elementBytes(Layout layout);

inline bool hasOffsets(Layout layout) {
  return layout == Layout::utf8 || layout == Layout::largeUtf8 || layout == Layout::binary ||
         layout == Layout::largeBinary || layout == Layout::list || layout == Layout::largeList;
}

// The layout in which a kind is given out, and read without conversion.
Layout naturalLayout(Kind kind);

// A column that the runtime made. If `alias` is set, it is that column of the source batch instead.
struct OwnedColumn {
  Buffer values;
  Buffer validity;
  Buffer data;
  int64_t alias = -1;
};

namespace gpu {
struct Chunk;
}

struct Parked;

struct Batch {
  int64_t rows = 0;
  std::vector<Column> columns;
  std::vector<OwnedColumn> owned;
  // Which of a table's batches this is, or was made from, and from which of its rows on.
  int64_t source = -1;
  int64_t sourceRow = 0;
  // Its memory stays until the run ends, or as long as this batch does.
  bool lasts = true;
  // The batch whose columns these are.
  std::shared_ptr<Batch> owner;
  // Set if its rows are on the GPU, where all its readers run. Then `columns` may be empty of values.
  std::shared_ptr<const gpu::Chunk> resident;
  // Set if its rows are in a spill file. Then it has no columns.
  std::shared_ptr<const Parked> parked;
};

using BatchPtr = std::shared_ptr<Batch>;

}  // namespace fuseq
