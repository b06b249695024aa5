#include "files/parquet/value_reader.h"

#include <algorithm>

#include "columns/bits.h"
#include "columns/utf8.h"
#include "simd.h"

namespace fuseq::parquet {
namespace {

bool suits(Encoding encoding, Physical physical) {
  switch (encoding) {
    case Encoding::plain:
    case Encoding::dictionary: return true;
    case Encoding::rle: return physical == Physical::boolean;
    case Encoding::delta: return physical == Physical::int32 || physical == Physical::int64;
    case Encoding::deltaLengths: return physical == Physical::byteArray;
    case Encoding::deltaPrefixes: return physical >= Physical::byteArray;
    case Encoding::byteStreamSplit: return physical != Physical::boolean && physical != Physical::byteArray;
    default: return false;
  }
}

template <typename T>
FUSEQ_VECTORIZED void interleave(const uint8_t* __restrict streams, size_t stride, int64_t count, T* __restrict out) {
  for (int64_t i = 0; i < count; i++) {
    T value = 0;
    for (size_t byte = 0; byte < sizeof(T); byte++) value |= T{streams[byte * stride + i]} << 8 * byte;
    out[i] = value;
  }
}

void cutEvenly(const uint8_t* bytes, uint64_t length, int64_t count, void* out) {
  for (int64_t i = 0; i < count; i++) static_cast<Text*>(out)[i] = {bytes + i * length, length};
}

}  // namespace

void ValueReader::open(const Leaf& leaf, Encoding encoding, Bytes bytes) {
  leaf_ = &leaf;
  encoding_ = encoding == Encoding::plainDictionary ? Encoding::dictionary : encoding;
  if (!suits(encoding_, leaf.physical)) {
    badInput(-1, "the Parquet encoding " + std::to_string(static_cast<int>(encoding)) +
                     " is not supported for a column of this type");
  }
  in_ = Cursor(bytes);
  index_ = previousLength_ = 0;
  switch (encoding_) {
    case Encoding::dictionary: {
      int width = in_.byte();
      return runs_.open(in_.rest(), width);
    }
    case Encoding::rle: return runs_.open(in_.prefixed(), 1);
    case Encoding::delta: return deltas_.open(bytes);
    case Encoding::deltaPrefixes:
      prefixes_.open(bytes);
      bytes = prefixes_.after();
      [[fallthrough]];
    case Encoding::deltaLengths:
      deltas_.open(bytes);
      in_ = Cursor(deltas_.after());
      return;
    case Encoding::byteStreamSplit:
      if (bytes.size() % leaf.storedBytes != 0) damaged("its byte streams differ in length");
      return;
    default: return;
  }
}

int64_t ValueReader::advance(int64_t count, int64_t bits) {
  if (static_cast<uint64_t>(index_ + count) * bits > in_.left() * 8)
    damaged("a page has fewer values than its header says");
  return std::exchange(index_, index_ + count);
}

const void* ValueReader::readInPlace(int64_t count) {
  size_t bytes = leaf_->storedBytes;
  if (encoding_ != Encoding::plain || leaf_->width() != bytes || leaf_->isBytes()) return nullptr;
  if (reinterpret_cast<uintptr_t>(in_.at()) % bytes != 0) return nullptr;
  return in_.at() + advance(count, 8 * bytes) * bytes;
}

bool ValueReader::readPrefixed(int64_t count, Text* out) {
  const uint8_t* start = in_.at();
  size_t offset = 0, size = in_.left();
  uint32_t allLengths = 0;
  for (int64_t i = 0; i < count; i++) {
    // The padding allows this load at the very end.
    uint32_t length = loadUnaligned<uint32_t>(start + offset);
    out[i] = {start + offset + 4, length};
    allLengths |= length;
    offset += size_t{length} + 4;
    if (offset > size) break;
  }
  in_.take(offset);
  // Lengths below 128 read as ASCII between the strings, so all can be checked at once.
  return leaf_->layout == Layout::utf8 && allLengths < 128 && (isAscii(start, offset) || isUtf8(start, offset));
}

bool ValueReader::readPlain(int64_t count, void* out) {
  size_t bytes = leaf_->storedBytes;
  if (leaf_->physical == Physical::byteArray) return readPrefixed(count, static_cast<Text*>(out));
  if (leaf_->physical == Physical::boolean) {
    unpackBits(in_.at(), advance(count, 1), count, static_cast<uint8_t*>(out));
  } else {
    const uint8_t* first = in_.at() + advance(count, 8 * bytes) * bytes;
    leaf_->isBytes() ? cutEvenly(first, bytes, count, out) : void(memcpy(out, first, count * bytes));
  }
  return false;
}

void ValueReader::readSplit(int64_t count, void* out, Arena& arena) {
  size_t bytes = leaf_->storedBytes, stride = in_.left() / bytes;
  const uint8_t* streams = in_.at() + advance(count, 8 * bytes);
  if (leaf_->width() == 4) return interleave(streams, stride, count, static_cast<uint32_t*>(out));
  if (leaf_->width() == 8) return interleave(streams, stride, count, static_cast<uint64_t*>(out));
  uint8_t* joined = arena.allocate(count * bytes);
  for (size_t byte = 0; byte < bytes; byte++) {
    for (int64_t i = 0; i < count; i++) joined[i * bytes + byte] = streams[byte * stride + i];
  }
  cutEvenly(joined, bytes, count, out);
}

void ValueReader::readByLengths(int64_t count, Text* out) {
  uint32_t lengths[BLOCK_ROWS];
  for (int64_t start = 0; start < count; start += BLOCK_ROWS) {
    int64_t step = std::min(BLOCK_ROWS, count - start);
    deltas_.read(step, lengths);
    for (int64_t i = 0; i < step; i++) out[start + i] = {in_.take(lengths[i]).data(), lengths[i]};
  }
}

void ValueReader::addPrefixes(int64_t count, Text* texts, Arena* arena) {
  auto* prefixes = prefixLengths_.reserve<uint32_t>(budget_, count * sizeof(uint32_t));
  prefixes_.read(count, prefixes);
  uint64_t total = 0, longest = 0;
  for (uint64_t i = 0, length = previousLength_; i < static_cast<uint64_t>(count); i++) {
    if (prefixes[i] > length) damaged("a string shares more bytes than the one before it has");
    length = prefixes[i] + texts[i].length;
    if (leaf_->storedBytes > 0 && length != static_cast<uint64_t>(leaf_->storedBytes))
      damaged("a value does not have its column's fixed length");
    total += length;
    longest = std::max(longest, length);
  }
  if (arena && total > kMostBatchBytes) badInput(-1, "strings that unfold to over 1 GiB in a batch are not supported");
  uint8_t* whole = previous_.reserve(budget_, longest + 1, previousLength_);
  uint8_t* target = arena ? arena->allocate(total) : nullptr;
  for (int64_t i = 0; i < count; i++) {
    memcpy(whole + prefixes[i], texts[i].bytes, texts[i].length);
    previousLength_ = prefixes[i] + texts[i].length;
    if (!target) continue;
    texts[i] = {static_cast<uint8_t*>(memcpy(target, whole, previousLength_)), previousLength_};
    target += previousLength_;
  }
}

bool ValueReader::read(int64_t count, void* out, Arena& arena) {
  switch (encoding_) {
    case Encoding::plain: return readPlain(count, out);
    case Encoding::dictionary: runs_.read(count, static_cast<uint32_t*>(out)); break;
    case Encoding::rle: runs_.read(count, static_cast<uint8_t*>(out)); break;
    case Encoding::byteStreamSplit: readSplit(count, out, arena); break;
    case Encoding::delta:
      leaf_->width() == 4 ? deltas_.read(count, static_cast<uint32_t*>(out))
                          : deltas_.read(count, static_cast<uint64_t*>(out));
      break;
    default:
      readByLengths(count, static_cast<Text*>(out));
      if (encoding_ == Encoding::deltaPrefixes) addPrefixes(count, static_cast<Text*>(out), &arena);
  }
  return false;
}

void ValueReader::skip(int64_t count) {
  if (encoding_ == Encoding::dictionary || encoding_ == Encoding::rle) return runs_.skip(count);
  if (encoding_ == Encoding::plain && leaf_->physical == Physical::byteArray) {
    for (; count > 0; count--) in_.prefixed();
    return;
  }
  if (encoding_ == Encoding::plain || encoding_ == Encoding::byteStreamSplit)
    return void(advance(count, std::max<int64_t>(8 * leaf_->storedBytes, 1)));
  for (; count > 0; count -= BLOCK_ROWS) {
    int64_t step = std::min(BLOCK_ROWS, count);
    if (encoding_ == Encoding::delta) {
      uint64_t numbers[BLOCK_ROWS];
      deltas_.read(step, numbers);
    } else {
      Text texts[BLOCK_ROWS];
      readByLengths(step, texts);
      if (encoding_ == Encoding::deltaPrefixes) addPrefixes(step, texts, nullptr);
    }
  }
}

}  // namespace fuseq::parquet
