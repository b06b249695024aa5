#include "writers/parquet/chunk_encoder.h"

#include <bit>

#include "columns/bits.h"
#include "writers/parquet/runs.h"
#include "writers/parquet/statistics.h"

namespace fuseq::parquet_writer {
namespace {

constexpr size_t kPageBytes = 256 << 10;
constexpr size_t kPageValues = 1 << 16;
constexpr size_t kMostEntries = 1 << 15;
constexpr size_t kMostDictionaryBytes = 1 << 20;
// A dictionary is judged after each stretch of this many values.
constexpr size_t kTrialValues = 4096;

template <typename T>
size_t plainSize(std::span<const T> values) {
  if constexpr (std::is_same_v<T, Text>) {
    size_t bytes = 0;
    for (Text text : values) bytes += sizeof(uint32_t) + text.length;
    return bytes;
  }
  return values.size_bytes();
}

// How many of the values make a plain page. It is at least one, if there is any.
template <typename T>
size_t fittingValues(std::span<const T> values) {
  size_t count = 0;
  if constexpr (std::is_same_v<T, Text>) {
    for (size_t bytes = 0; count < values.size() && bytes < kPageBytes;) bytes += plainSize(values.subspan(count++, 1));
  } else {
    count = std::min(values.size(), kPageBytes / sizeof(T));
  }
  return count;
}

int codeWidth(size_t entries) { return std::max<int>(std::bit_width(entries - 1), 1); }

}  // namespace

ChunkEncoder::ChunkEncoder(Budget& budget, const EncoderOptions& options)
    : compressor_(budget, options.codec, options.level),
      dictionaries_(budget, budget, budget),
      codes_(budget),
      page_(budget),
      compressed_(budget) {}

ChunkFacts ChunkEncoder::encode(const Leaf& leaf, const LeafData& data, ByteBuffer& out) {
  leaf_ = &leaf;
  data_ = &data;
  facts_ = {};
  switch (leaf.physical) {
    case Physical::boolean: encodeAs<uint8_t>(out); break;
    case Physical::int32:
    case Physical::float_: encodeAs<uint32_t>(out); break;
    case Physical::int64:
    case Physical::double_: encodeAs<uint64_t>(out); break;
    default: encodeAs<Text>(out);
  }
  return std::move(facts_);
}

template <typename T>
void ChunkEncoder::encodeAs(ByteBuffer& out) {
  std::span<const T> values = data_->values.as<T>(), entries;
  if constexpr (sizeof(T) > 1) entries = tryDictionary(values);
  facts_.levels = std::max(values.size(), data_->definitions.size());
  std::span<const T> distinct = entries.empty() ? values : entries;
  Bytes bounded(reinterpret_cast<const uint8_t*>(distinct.data()), distinct.size_bytes());
  facts_.statistics = statisticsOf(*leaf_, bounded, facts_.levels - values.size());
  page_.clear();
  if (!entries.empty()) {
    putPlain(entries);
    finishPage(kDictionaryPage, ThriftStruct().i32(1, entries.size()).i32(2, kPlain), out);
    facts_.dictionaryBytes = facts_.bytes;
  }
  for (size_t start = 0, first = 0; start < static_cast<size_t>(facts_.levels); facts_.dataPages++) {
    size_t count = std::min(values.size() - first, kPageValues);
    if (entries.empty()) count = fittingValues(values.subspan(first, count));
    size_t end = pageEnd(start, count);
    putLevels(data_->repetitions, leaf_->maxRepetition, start, end);
    putLevels(data_->definitions, leaf_->maxDefinition, start, end);
    if (entries.empty()) {
      putPlain(values.subspan(first, count));
    } else {
      page_.put<uint8_t>(codeWidth(entries.size()));
      encodeRuns<uint16_t>(codes_.as<uint16_t>().subspan(first, count), codeWidth(entries.size()), page_);
    }
    Encoding encoding = entries.empty() ? kPlain : kDictionaryCodes;
    finishPage(kDataPage, ThriftStruct().i32(1, end - start).i32(2, encoding).i32(3, kRuns).i32(4, kRuns), out);
    start = end;
    first += count;
  }
}

template <typename T>
std::span<const T> ChunkEncoder::tryDictionary(std::span<const T> values) {
  auto& dictionary = std::get<Distinct<T>>(dictionaries_);
  dictionary.clear();
  codes_.clear();
  size_t entryBytes = 0;
  for (size_t start = 0; start < values.size(); start += kTrialValues) {
    std::span trial = values.subspan(start, std::min(kTrialValues, values.size() - start));
    size_t known = dictionary.size();
    uint16_t* __restrict codes = codes_.extend<uint16_t>(trial.size());
    for (T value : trial) *codes++ = dictionary.numberOf(value);
    entryBytes += plainSize<T>(dictionary.entries().subspan(known));
    if (dictionary.size() > kMostEntries || entryBytes > kMostDictionaryBytes) return {};
    // Among as many entries as are allowed, one value in twenty would have come before even in the first stretch.
    if (dictionary.size() - known > kTrialValues - kTrialValues / 20) return {};
  }
  if (values.empty() || entryBytes + values.size() * codeWidth(dictionary.size()) / 8 >= plainSize(values)) return {};
  return dictionary.entries();
}

template <typename T>
void ChunkEncoder::putPlain(std::span<const T> values) {
  if constexpr (std::is_same_v<T, uint8_t>) {
    packBits(values.data(), values.size(), page_.extend((values.size() + 7) / 8));
  } else if constexpr (!std::is_same_v<T, Text>) {
    page_.append(Bytes(reinterpret_cast<const uint8_t*>(values.data()), values.size_bytes()));
  } else if (leaf_->physical == Physical::fixedBytes) {
    // A packed decimal has its sign flipped.
    for (Text text : values) page_.put(loadUnaligned<__int128>(text.bytes) ^ 0x80);
  } else {
    uint8_t* next = page_.extend(plainSize(values));
    for (Text text : values) {
      memcpy(next, &text.length, sizeof(uint32_t));
      next += sizeof(uint32_t);
      memcpy(next, text.bytes, STRING_PADDING);
      if (text.length > STRING_PADDING) memcpy(next, text.bytes, text.length);
      next += text.length;
    }
  }
}

size_t ChunkEncoder::pageEnd(size_t start, size_t& wanted) const {
  Bytes definitions = data_->definitions.bytes(), repetitions = data_->repetitions.bytes();
  if (definitions.empty()) return start + wanted;
  size_t end = start, count = 0;
  uint8_t present = leaf_->maxDefinition;
  // A level is at most one value, so this many at a time cannot pass the goal. Nulls after the last value go along.
  size_t goal = std::max<size_t>(wanted, 1);
  while (count < goal && end < definitions.size()) {
    size_t stop = std::min(end + std::max<size_t>(goal - count, 1), definitions.size());
    for (; end < stop; end++) count += definitions[end] == present;
  }
  auto continuesRow = [&] { return !repetitions.empty() && repetitions[end] > 0; };
  for (; end < definitions.size() && (continuesRow() || definitions[end] != present); end++) {
    count += definitions[end] == present;
  }
  wanted = count;
  return end;
}

void ChunkEncoder::putLevels(const ByteBuffer& levels, uint8_t highest, size_t start, size_t end) {
  if (highest == 0) return;
  size_t lengthAt = page_.size();
  page_.put<uint32_t>(0);
  if (levels.size() == 0) {
    encodeRepeat(highest, end - start, std::bit_width(highest), page_);
  } else {
    encodeRuns(levels.bytes().subspan(start, end - start), std::bit_width(highest), page_);
  }
  uint32_t length = page_.size() - lengthAt - sizeof length;
  memcpy(&page_.as()[lengthAt], &length, sizeof length);
}

void ChunkEncoder::finishPage(PageType type, const ThriftStruct& details, ByteBuffer& out) {
  enum { kType = 1, kPlainBytes, kStoredBytes, kChecksum, kDataDetails, kDictionaryDetails = 7 };
  Bytes stored = page_.bytes();
  if (compressor_.codec() != Codec::none && stored.size() <= INT32_MAX) {
    compressed_.clear();
    compressor_.compress(stored, compressed_);
    stored = compressed_.bytes();
  }
  if (stored.size() > INT32_MAX)
    throw OutputFault{.cause = "column \"" + leaf_->path[0] + "\" has a value that is too large for a Parquet page"};
  ThriftStruct fields;
  fields.i32(kType, type).i32(kPlainBytes, page_.size()).i32(kStoredBytes, stored.size());
  fields.i32(kChecksum, checksumOf(stored)).child(type == kDataPage ? kDataDetails : kDictionaryDetails, details);
  std::string header = fields.finished();
  out.append(header);
  out.append(stored);
  facts_.bytes += header.size() + stored.size();
  facts_.plainBytes += header.size() + page_.size();
  page_.clear();
}

}  // namespace fuseq::parquet_writer
