#pragma once

#include <sys/mman.h>

#include <cstdint>
#include <new>

namespace fuseq {

// Addresses for a file, which may grow into them, or for zeros. Only the pages that are touched take memory, until they
// are dropped. Writes stay in those pages, so they never meet a full disk.
class PrivateMapping {
 public:
  PrivateMapping(size_t bytes, int descriptor = -1) : bytes_(bytes + 1), descriptor_(descriptor) { map(0); }
  PrivateMapping(const PrivateMapping&) = delete;
  ~PrivateMapping() { munmap(address_, bytes_); }

  template <typename T = uint8_t>
  T* data() const {
    return static_cast<T*>(address_);
  }
  // Forgets all that was written. Unlike advice to the system, it frees the tables of the pages too.
  void dropPages() { map(MAP_FIXED); }

 private:
  void map(int flags) {
    flags |= MAP_PRIVATE | MAP_NORESERVE | (descriptor_ < 0 ? MAP_ANONYMOUS : 0);
    void* address = mmap(address_, bytes_, PROT_READ | PROT_WRITE, flags, descriptor_, 0);
    if (address == MAP_FAILED) throw std::bad_alloc();
    address_ = address;
    if (descriptor_ < 0) madvise(address_, bytes_, MADV_NOHUGEPAGE);
  }

  const size_t bytes_;
  const int descriptor_;
  void* address_ = nullptr;
};

}  // namespace fuseq
