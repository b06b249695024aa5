#pragma once

#include <tuple>

#include "writers/compressor.h"
#include "writers/distinct.h"
#include "writers/parquet/shredder.h"

namespace fuseq::parquet_writer {

// The numbers that the format gives to page types and encodings.
enum PageType { kDataPage = 0, kDictionaryPage = 2 };
enum Encoding { kPlain = 0, kRuns = 3, kDictionaryCodes = 8 };

// What the footer says of one leaf in one row group.
struct ChunkFacts {
  int64_t levels = 0;
  int64_t bytes = 0;
  int64_t plainBytes = 0;
  // Of its first page. It is 0 without a dictionary.
  int64_t dictionaryBytes = 0;
  int32_t dataPages = 0;
  ThriftStruct statistics{};
};

// Turns a leaf's levels and values into pages.
class ChunkEncoder {
 public:
  ChunkEncoder(Budget& budget, const EncoderOptions& options);

  ChunkFacts encode(const Leaf& leaf, const LeafData& data, ByteBuffer& out);

 private:
  template <typename T>
  void encodeAs(ByteBuffer& out);
  // Gives the entries and fills `codes_`, unless plain values would be smaller.
  template <typename T>
  std::span<const T> tryDictionary(std::span<const T> values);
  template <typename T>
  void putPlain(std::span<const T> values);
  // Where the page that starts at a level ends, if it should have about `wanted` values. It sets that to the true
  // count.
  size_t pageEnd(size_t start, size_t& wanted) const;
  void putLevels(const ByteBuffer& levels, uint8_t highest, size_t start, size_t end);
  void finishPage(PageType type, const ThriftStruct& details, ByteBuffer& out);

  Compressor compressor_;
  std::tuple<Distinct<uint32_t>, Distinct<uint64_t>, Distinct<Text>> dictionaries_;
  ByteBuffer codes_, page_, compressed_;
  const Leaf* leaf_ = nullptr;
  const LeafData* data_ = nullptr;
  ChunkFacts facts_;
};

}  // namespace fuseq::parquet_writer
