#pragma once

#include <string_view>

#include "columns/column.h"

namespace fuseq {

inline Bytes asBytes(std::string_view text) { return {reinterpret_cast<const uint8_t*>(text.data()), text.size()}; }
inline std::string_view asText(Bytes bytes) { return {reinterpret_cast<const char*>(bytes.data()), bytes.size()}; }

template <typename T>
std::string_view rawBytes(const T& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

// Counted bytes that grow at their end. STRING_PADDING more than were asked for can always be read and written.
class ByteBuffer {
 public:
  explicit ByteBuffer(Budget& budget) : budget_(&budget) {}

  size_t size() const { return size_; }
  Bytes bytes() const { return {size_ ? memory_.data() : kNoBytes, size_}; }
  template <typename T = uint8_t>
  std::span<T> as() const {
    return {memory_.data<T>(), size_ / sizeof(T)};
  }
  void resize(size_t size) { size_ = size; }
  void clear() { size_ = 0; }

  // Where up to `count` more values can go. `endAt` then says how far they went.
  template <typename T = uint8_t>
  T* room(size_t count) {
    return reinterpret_cast<T*>(memory_.reserve(*budget_, size_ + count * sizeof(T) + STRING_PADDING, size_) + size_);
  }
  void endAt(const void* end) { size_ = static_cast<const uint8_t*>(end) - memory_.data(); }

  template <typename T = uint8_t>
  T* extend(size_t count) {
    T* start = room<T>(count);
    size_ += count * sizeof(T);
    return start;
  }
  template <typename T>
  void put(T value) {
    memcpy(extend(sizeof value), &value, sizeof value);
  }
  void append(Bytes bytes) {
    if (!bytes.empty()) memcpy(extend(bytes.size()), bytes.data(), bytes.size());
  }
  void append(std::string_view text) { append(asBytes(text)); }
  void fill(size_t count, uint8_t byte) { memset(extend(count), byte, count); }

 private:
  Budget* budget_;
  Buffer memory_;
  size_t size_ = 0;
};

}  // namespace fuseq
