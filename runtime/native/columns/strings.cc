#include "columns/strings.h"

#include <algorithm>
#include <random>
#include <string>

#include "columns/utf8.h"
#include "failure.h"
#include "prefetch.h"
#include "simd.h"

namespace fuseq {
namespace {

constexpr uint64_t kLongestString = INT32_MAX;

bool needsUtf8Check(const Column& column) { return column.layout <= Layout::utf8View; }

// Offsets and bytes are checked for the whole block at once, unless few of its rows are wanted.
bool wantsMost(const StringRows& rows) { return rows.wanted.count * 8 >= rows.count; }

template <typename Offset>
FUSEQ_VECTORIZED bool ascends(const Offset* offsets, int64_t count) {
  Offset descents = 0;
  for (int64_t i = 0; i < count; i++) descents |= offsets[i + 1] < offsets[i];
  return descents == 0;
}

// The last of them is read first.
template <typename Offset>
void prefetchOffsets(const Offset* offsets, int64_t count) {
  prefetchLine(offsets + count);
  prefetchBytes(offsets, count * sizeof *offsets);
}

// Whether every string of the block is in bounds, well formed and followed by padding.
template <typename Offset>
bool isClean(const Offset* offsets, int64_t count, Bytes data, bool checksUtf8) {
  if (offsets[0] < 0 || !ascends(offsets, count)) return false;
  uint64_t end = offsets[count];
  uint64_t length = end - offsets[0];
  if (end + STRING_PADDING > data.size() || length > kLongestString) return false;
  constexpr uint64_t kMostPrefetched = 8 << 10;
  prefetchOffsets(offsets + count, count);
  prefetchBytes(data.data() + end, std::min(length, kMostPrefetched));
  if (!checksUtf8 || isAscii(&data[offsets[0]], length)) return true;
  bool splitsCharacter = false;
  for (int64_t i = 0; i < count; i++) splitsCharacter |= continuesCharacter(data[offsets[i]]);
  return !splitsCharacter && isUtf8(&data[offsets[0]], length);
}

template <typename Offset>
FUSEQ_VECTORIZED void pointAt(const Offset* __restrict offsets, int64_t count, const uint8_t* data,
                              Text* __restrict out) {
  auto* words = reinterpret_cast<uint64_t __attribute__((may_alias))*>(out);
  for (int64_t i = 0; i < count; i++) {
    words[2 * i] = reinterpret_cast<uint64_t>(data) + offsets[i];
    words[2 * i + 1] = offsets[i + 1] - offsets[i];
  }
}

Text checkedText(int64_t row, Bytes buffer, int64_t begin, int64_t end, Arena& spill) {
  if (begin < 0 || end < begin || static_cast<uint64_t>(end) > buffer.size()) {
    badInput(row, "its string runs from offset " + std::to_string(begin) + " to " + std::to_string(end) +
                      " in a buffer of " + std::to_string(buffer.size()) + " bytes");
  }
  Text text = {buffer.data() + begin, static_cast<uint64_t>(end - begin)};
  if (text.length > kLongestString) badInput(row, "its string is longer than 2 GiB");
  if (buffer.size() - end < STRING_PADDING) text.bytes = spill.copy(text.bytes, text.length);
  return text;
}

// Bytes past the end can only send a string to the exact check. Up to 48 bytes, its length decides no branch.
inline bool isSurelyAscii(Text text) {
  using Words = uint64_t __attribute__((vector_size(16)));
  auto at = [&](uint64_t offset) { return loadUnaligned<Words>(text.bytes + std::min(offset, text.length & ~15)); };
  Words all = at(0) | at(16) | at(32);
  for (uint64_t offset = 48; offset < text.length; offset += 16) all |= at(offset);
  return ((all[0] | all[1]) & 0x8080808080808080) == 0;
}

template <typename Offset>
void decodeOffsets(const StringRows& rows, Arena& spill, Text* out) {
  const Offset* offsets = rows.column.valuesAt<Offset>(rows.start);
  Bytes data = rows.column.data[0];
  bool checksUtf8 = needsUtf8Check(rows.column);
  if (wantsMost(rows) && isClean(offsets, rows.count, data, checksUtf8))
    return pointAt(offsets, rows.count, data.data(), out);
  // Each pass has only independent loads, so that their cache misses overlap.
  rows.wanted.forEach([&](int64_t i, int64_t) { prefetchLine(data.data() + offsets[i]); });
  rows.wanted.forEach([&](int64_t i, int64_t) {
    int64_t begin = offsets[i], end = offsets[i + 1];
    bool isPlain = begin >= 0 && end >= begin && end - begin <= INT32_MAX &&
                   static_cast<uint64_t>(end) + STRING_PADDING <= data.size();
    Text text = out[i] = isPlain ? Text{data.data() + begin, static_cast<uint64_t>(end - begin)}
                                 : checkedText(rows.start + i, data, begin, end, spill);
    if (checksUtf8 && !isSurelyAscii(text) && rows.column.isValid(rows.start + i)) checkEncoding(rows.start + i, text);
  });
}

Text viewedText(const Column& column, int64_t row, Arena& spill) {
  constexpr int32_t kLongestInline = 12;
  const uint8_t* view = column.values.data() + 16 * row;
  int64_t length = loadUnaligned<int32_t>(view);
  if (length <= kLongestInline) return checkedText(row, column.values, 16 * row + 4, 16 * row + 4 + length, spill);
  uint32_t buffer = loadUnaligned<uint32_t>(view + 8);
  int64_t offset = loadUnaligned<int32_t>(view + 12);
  if (buffer >= column.data.size()) {
    badInput(row, "its view names buffer " + std::to_string(buffer) + " of " + std::to_string(column.data.size()));
  }
  return checkedText(row, column.data[buffer], offset, offset + length, spill);
}

// Flags and one-letter codes are common keys, and their words need no offsets once those are checked.
FUSEQ_VECTORIZED bool singleByteWords(const int32_t* __restrict offsets, int64_t count, const uint8_t* __restrict bytes,
                                      uint64_t* __restrict out) {
  uint32_t irregular = 0;
  for (int32_t i = 0; i < count; i++)
    irregular |= static_cast<uint32_t>(offsets[i]) - static_cast<uint32_t>(offsets[0]) - i;
  uint8_t all = 0;
  for (int64_t i = 0; i < count; i++) {
    all |= bytes[i];
    out[i] = bytes[i] | uint64_t{1} << 56;
  }
  return irregular == 0 && all < 0x80;
}

FUSEQ_VECTORIZED void wordsFromOffsets(const int32_t* offsets, const uint8_t* data, Selection wanted, uint64_t* out) {
  for (int64_t i = 0; i < wanted.count; i++) {
    int64_t row = wanted.rows ? wanted.rows[i] : i;
    out[row] = keyWord({data + offsets[row], static_cast<uint64_t>(offsets[row + 1] - offsets[row])});
  }
}

uint64_t foldedProduct(uint64_t a, uint64_t b) {
  __uint128_t product = static_cast<__uint128_t>(a) * b;
  return static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
}

struct Seeds {
  uint64_t first, second;
};

// Secret, so that nobody can prepare keys that collide.
const Seeds kSecretSeeds = [] {
  std::random_device device;
  std::uniform_int_distribution<uint64_t> any;
  return Seeds{any(device), any(device)};
}();

constexpr Seeds kFixedSeeds = {0xa3c59ac2f1d4e897, 0x6b8f2e1d94c7035b};

inline uint64_t hashLong(Text text, const Seeds& seeds) {
  auto absorb = [&](uint64_t hash, uint64_t first, uint64_t second) {
    return foldedProduct(loadUnaligned<uint64_t>(text.bytes + first) ^ seeds.first,
                         loadUnaligned<uint64_t>(text.bytes + second) ^ hash);
  };
  uint64_t hash = seeds.second + text.length * seeds.first;
  uint64_t done = 0;
  for (; done + 16 < text.length; done += 16) hash = absorb(hash, done, done + 8);
  // The last two words may overlap each other or what came before.
  return absorb(hash, text.length > 16 ? text.length - 16 : 0, text.length - 8) | uint64_t{1} << 63;
}

}  // namespace

void checkEncoding(int64_t row, Text text) {
  if (!isSurelyAscii(text) && !isUtf8(text.bytes, text.length)) badInput(row, "its string is not valid UTF-8");
}

void decodeStrings(const StringRows& rows, Arena& spill, Text* out) {
  const Column& column = rows.column;
  switch (column.layout) {
    case Layout::utf8:
    case Layout::binary: return decodeOffsets<int32_t>(rows, spill, out);
    case Layout::largeUtf8:
    case Layout::largeBinary: return decodeOffsets<int64_t>(rows, spill, out);
    case Layout::texts: return void(std::copy_n(column.valuesAt<Text>(rows.start), rows.count, out));
    case Layout::utf8View:
    case Layout::binaryView:
    case Layout::null_: break;
    default: badInput(-1, "it does not hold strings");
  }
  rows.wanted.forEach([&](int64_t i, int64_t) {
    bool isValid = column.layout != Layout::null_ && column.isValid(rows.start + i);
    out[i] = isValid ? viewedText(column, rows.start + i, spill) : kEmptyText;
    if (needsUtf8Check(column)) checkEncoding(rows.start + i, out[i]);
  });
}

bool decodeKeyWords(const StringRows& rows, uint64_t* out) {
  if ((rows.column.layout != Layout::utf8 && rows.column.layout != Layout::binary) || !wantsMost(rows)) return false;
  const int32_t* offsets = rows.column.valuesAt<int32_t>(rows.start);
  Bytes data = rows.column.data[0];
  int64_t begin = offsets[0];
  int64_t end = offsets[rows.count];
  prefetchOffsets(offsets + rows.count, rows.count);
  prefetchBytes(data.data() + end, rows.count);
  bool averagesOneByte = begin >= 0 && end - begin == rows.count && static_cast<uint64_t>(end) <= data.size();
  if (averagesOneByte && singleByteWords(offsets, rows.count, &data[begin], out)) return true;
  if (!isClean(offsets, rows.count, data, needsUtf8Check(rows.column))) return false;
  wordsFromOffsets(offsets, data.data(), rows.wanted, out);
  return true;
}

uint64_t longKeyWord(Text text) { return hashLong(text, kSecretSeeds); }

uint64_t stableWord(Text text) {
  return text.length > SHORT_STRING_BYTES ? hashLong(text, kFixedSeeds) : keyWord(text);
}

}  // namespace fuseq
