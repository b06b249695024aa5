#include "memory.h"

#include <algorithm>
#include <cstring>

#include "abi.h"
#include "failure.h"
#include "pages.h"

namespace fuseq {

void Budget::take(size_t bytes) {
  if (whole_) whole_->take(bytes);
  size_t used = used_.fetch_add(bytes, std::memory_order_relaxed) + bytes;
  if (used > limit_) {
    giveBack(bytes);
    throw Failure{.kind = Failure::Kind::memoryLimit};
  }
  if (!keepsPeak_) return;
  for (size_t most = peak(); most < used && !peak_.compare_exchange_weak(most, used, std::memory_order_relaxed);) {
  }
}

void Budget::giveBack(size_t bytes) {
  used_.fetch_sub(bytes, std::memory_order_relaxed);
  if (whole_) whole_->giveBack(bytes);
}

Buffer::Buffer(Budget& budget, size_t bytes, bool zeroed) : budget_(&budget), size_(bytes) {
  if (bytes == 0) return;
  budget.take(bytes);
  try {
    address_ = allocateBytes(bytes, zeroed);
  } catch (...) {
    budget.giveBack(bytes);
    throw;
  }
}

Buffer::~Buffer() {
  size_t bytes = size_;
  if (address_) freeBytes(release(), bytes);
}

void Buffer::grow(Budget& budget, size_t bytes, size_t kept) {
  Buffer larger(budget, std::max(bytes, 2 * size_));
  if (kept > 0) memcpy(larger.address_, address_, kept);
  swap(larger);
}

void* Buffer::release() {
  budget_->giveBack(std::exchange(size_, 0));
  return std::exchange(address_, nullptr);
}

const uint8_t* Arena::copy(const uint8_t* bytes, size_t length) {
  uint8_t* target = allocate(length);
  if (length > 0) memcpy(target, bytes, length);
  return target;
}

void Arena::clear() {
  chunks_.clear();
  next_ = nullptr;
  bytes_ = 0;
}

void Arena::addChunk(size_t bytes) {
  constexpr size_t kFirstChunk = 1 << 10;
  constexpr size_t kDoublings = 10;
  constexpr size_t kLeastChunksInLimit = 512;
  size_t most = std::max(kFirstChunk, budget_->limit() / kLeastChunksInLimit);
  size_t size = std::max(bytes, std::min(most, kFirstChunk << std::min(chunks_.size(), kDoublings)));
  next_ = chunks_.emplace_back(*budget_, size + STRING_PADDING).data();
  left_ = size;
  bytes_ += size + STRING_PADDING;
}

}  // namespace fuseq
