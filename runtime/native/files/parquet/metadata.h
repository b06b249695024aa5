#pragma once

#include "files/file_bytes.h"
#include "files/piece.h"

// What JavaScript has found in a footer, and checked: see runtime/sources/parquet/parts.ts and selection.ts.
namespace fuseq::parquet {

// These three are numbered as in the format.
enum class Physical { boolean, int32, int64, int96, float32, float64, byteArray, fixedBytes };
enum class Compression { none, snappy, gzip, lzo, brotli, hadoopLz4, zstd, lz4 };
enum class Encoding {
  plain = 0,
  plainDictionary = 2,
  rle = 3,
  bitPacked = 4,
  delta = 5,
  deltaLengths = 6,
  deltaPrefixes = 7,
  dictionary = 8,
  byteStreamSplit = 9,
};

// A column of values, which has a chunk in each row group.
struct Leaf {
  Physical physical;
  // Of a stored value. It is 0 for booleans and byte arrays.
  int64_t storedBytes;
  // What the values become. "utf8" and "binary" both give texts, and say whether those are checked.
  Layout layout;
  int exponent;
  // Its bytes are spelled out as text.
  bool isUuid;
  // The definition level of a value.
  int definition;
  // For each list around it, from the outside in, the definition level at which that has an element.
  std::vector<uint8_t> lists;

  bool isBytes() const { return physical == Physical::int96 || physical >= Physical::byteArray; }
  // Of a decoded value. A boolean is a byte, and all that is not a number is a `Text`.
  size_t width() const { return isBytes() ? sizeof(Text) : physical == Physical::boolean ? 1 : storedBytes; }
};

struct Node {
  enum class Shape { leaf, list, struct_ };

  Shape shape;
  // The definition level from which it is not null.
  int definition;
  // The first one at or under it.
  size_t leaf;
  // Among all the nodes of its part.
  size_t index;
  std::vector<Node> children;
};

struct Chunk {
  int64_t position;
  int64_t bytes;
  Compression compression;
  // Values, nulls and empty lists.
  int64_t entries;
  // Its statistics tell of a null that the declaration does not allow.
  bool hasForbiddenNull;
};

struct RowGroup {
  int64_t firstRow;
  int64_t rows;
  int64_t batchRows;
  // By leaf.
  std::vector<Chunk> chunks;
};

struct Part {
  PartInfoPtr info;
  FileBytes bytes;
  // By slot.
  std::vector<Node> columns;
  size_t nodeCount = 0;
  std::vector<Leaf> leaves;
  std::vector<RowGroup> groups;
};

// The limits in docs/parquet.md.
inline constexpr int64_t kMostPageBytes = 1 << 30;
inline constexpr int64_t kMostHeaderBytes = 1 << 24;
inline constexpr int64_t kMostBatchEntries = 1 << 26;
inline constexpr int64_t kMostBatchBytes = 1 << 30;

}  // namespace fuseq::parquet
