#include "columns/dictionary.h"

#include <algorithm>
#include <optional>
#include <string>

#include "columns/nested.h"
#include "columns/numbers.h"
#include "columns/values.h"
#include "failure.h"

namespace fuseq {

Dictionary::Dictionary(Budget& budget, ColumnType type, std::vector<Column> chunks)
    : budget_(budget), type_(std::move(type)), chunks_(std::move(chunks)), spill_(budget) {
  for (const Column& chunk : chunks_) {
    chunk.checkSizes(chunk.length);
    if (chunk.length >= int64_t{INT32_MAX} - size_) badInput(-1, "its dictionary has more than 2^31 values");
    size_ += chunk.length;
    if (chunk.length > kMostWithoutBytes && bytesHeld(chunk) < static_cast<uint64_t>(chunk.length) / 8)
      badInput(-1, "its dictionary has more than 2^24 values of a type that takes no bytes, such as Null");
    hasNulls_ |= chunk.hasNulls();
  }
}

template <typename T, typename Fill>
const T* Dictionary::once(Buffer& buffer, size_t width, Fill fill) {
  std::lock_guard lock(mutex_);
  if (!buffer.data()) {
    Buffer filled(budget_, (size_t{size_} + 1) * width, true);
    fill(filled.data<T>());
    buffer = std::move(filled);
  }
  return buffer.data<T>();
}

void Dictionary::decode(const Column& chunk, int64_t first, int64_t start, uint8_t* out,
                        std::optional<Packer>& packer) try {
  int64_t count = std::min(BLOCK_ROWS, chunk.length - start);
  StringRows rows = {chunk, start, count, {nullptr, count}};
  if (type_.kind != Kind::string) {
    decodeFixed(chunk, type_, start, count, out);
  } else if (hasChildren(chunk.layout)) {
    if (!packer) packer.emplace(budget_, type_);
    packer->pack(rows, spill_, reinterpret_cast<Text*>(out));
  } else {
    decodeTexts(rows, type_, spill_, reinterpret_cast<Text*>(out));
  }
} catch (Failure& failure) {
  if (failure.kind != Failure::Kind::input || failure.row < 0) throw;
  badInput(-1, "in entry " + std::to_string(first + failure.row) + " of its dictionary, " + failure.cause);
}

const void* Dictionary::values() {
  size_t width = type_.width();
  return once<uint8_t>(values_, width, [&](uint8_t* out) {
    int64_t first = 0;
    std::optional<Packer> packer;
    for (const Column& chunk : chunks_) {
      for (int64_t start = 0; start < chunk.length; start += BLOCK_ROWS)
        decode(chunk, first, start, out + (first + start) * width, packer);
      first += chunk.length;
    }
    if (type_.kind == Kind::string) reinterpret_cast<Text*>(out)[size_] = kEmptyText;
  });
}

bool Dictionary::findInPlace(const uint32_t* codes, Selection wanted, Text* __restrict out) {
  constexpr uint32_t kMostDecoded = 1 << 16;
  if (size_ <= kMostDecoded || chunks_.size() != 1 || chunks_[0].layout != Layout::utf8 || type_.logical) return false;
  const Column& chunk = chunks_[0];
  const int32_t* offsets = chunk.valuesAt<int32_t>(0);
  const uint8_t* data = chunk.data[0].data();
  if (std::lock_guard lock(mutex_); !lastTexts_.data()) {
    Text checked[BLOCK_ROWS];
    std::optional<Packer> packer;
    uint32_t start = 0;
    auto isPadded = [&](int64_t end) { return int64_t{offsets[end]} + STRING_PADDING <= std::ssize(chunk.data[0]); };
    for (; start + BLOCK_ROWS < size_ && isPadded(start + BLOCK_ROWS); start += BLOCK_ROWS)
      decode(chunk, 0, start, reinterpret_cast<uint8_t*>(checked), packer);
    firstDecoded_ = start;
    Buffer last(budget_, (size_ - start + 1) * sizeof(Text));
    for (; start < size_; start += BLOCK_ROWS)
      decode(chunk, 0, start, last.data() + (start - firstDecoded_) * sizeof(Text), packer);
    last.data<Text>()[size_ - firstDecoded_] = kEmptyText;
    lastTexts_ = std::move(last);
  }
  wanted.forEach([&, first = firstDecoded_](int64_t row, int64_t) {
    uint32_t code = codes[row];
    out[row] = code < first ? Text{data + offsets[code], static_cast<uint64_t>(offsets[code + 1] - offsets[code])}
                            : lastTexts_.data<Text>()[code - first];
    __builtin_prefetch(out[row].bytes);
  });
  return true;
}

const uint8_t* Dictionary::validity() {
  return once<uint8_t>(validity_, 1, [&](uint8_t* out) {
    for (const Column& chunk : chunks_) {
      decodeValidity(chunk, 0, chunk.length, out);
      out += chunk.length;
    }
  });
}

const uint64_t* Dictionary::keyWords() {
  return once<uint64_t>(keyWords_, 8, [&](uint64_t* out) {
    auto* texts = static_cast<const Text*>(values());
    std::transform(texts, texts + size_, out, keyWord);
  });
}

const uint8_t* Dictionary::resultsOf(StringTest test,
                                     const std::function<void(const Text*, int64_t, uint8_t*)>& apply) {
  std::lock_guard lock(mutex_);
  return once<uint8_t>(results_[test], 1, [&](uint8_t* out) { apply(static_cast<const Text*>(values()), size_, out); });
}

}  // namespace fuseq
