#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace fuseq {

// The memory of one query, or a share of it that is counted on its own too.
class Budget {
 public:
  explicit Budget(size_t limit, bool keepsPeak = false) : limit_(limit), keepsPeak_(keepsPeak) {}
  explicit Budget(Budget* whole) : limit_(SIZE_MAX), keepsPeak_(true), whole_(whole) {}

  void take(size_t bytes);
  void giveBack(size_t bytes);
  size_t used() const { return used_.load(std::memory_order_relaxed); }
  // That of the whole query.
  size_t limit() const { return whole().limit_; }
  // It is 0 unless it is kept.
  size_t peak() const { return peak_.load(std::memory_order_relaxed); }
  const Budget& whole() const { return whole_ ? *whole_ : *this; }

 private:
  const size_t limit_;
  const bool keepsPeak_;
  Budget* const whole_ = nullptr;
  std::atomic<size_t> used_{0}, peak_{0};
};

// Counted bytes with one owner.
class Buffer {
 public:
  Buffer() = default;
  Buffer(Budget& budget, size_t bytes, bool zeroed = false);
  Buffer(Buffer&& other) noexcept { swap(other); }
  Buffer& operator=(Buffer other) noexcept {
    swap(other);
    return *this;
  }
  ~Buffer();

  template <typename T = uint8_t>
  T* data() const {
    return static_cast<T*>(address_);
  }
  size_t size() const { return size_; }

  // Makes it at least `bytes` long, keeping the first `kept`.
  template <typename T = uint8_t>
  T* reserve(Budget& budget, size_t bytes, size_t kept = 0) {
    if (bytes > size_) grow(budget, bytes, kept);
    return data<T>();
  }

  // Takes the bytes out of the query's count. The caller must pass them to `freeBytes`.
  void* release();

 private:
  void swap(Buffer& other) noexcept {
    std::swap(budget_, other.budget_);
    std::swap(address_, other.address_);
    std::swap(size_, other.size_);
  }
  void grow(Budget& budget, size_t bytes, size_t kept);

  Budget* budget_ = nullptr;
  void* address_ = nullptr;
  size_t size_ = 0;
};

// Many small allocations that are freed together. Each is followed by a string's padding.
class Arena {
 public:
  explicit Arena(Budget& budget) : budget_(&budget) {}

  uint8_t* allocate(size_t bytes) {
    if (!next_ || bytes > left_) addChunk(bytes);
    left_ -= bytes;
    return std::exchange(next_, next_ + bytes);
  }
  Budget& budget() const { return *budget_; }
  // What it takes of the budget.
  size_t bytes() const { return bytes_; }
  const uint8_t* copy(const uint8_t* bytes, size_t length);
  void clear();

 private:
  void addChunk(size_t bytes);

  Budget* budget_;
  std::vector<Buffer> chunks_;
  uint8_t* next_ = nullptr;
  size_t left_ = 0;
  size_t bytes_ = 0;
};

}  // namespace fuseq
