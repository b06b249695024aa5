#pragma once

#include <cstdint>
#include <string_view>

namespace fuseq {

// See ITEM_HEADER_BYTES in the contract.
struct [[gnu::packed]] Item {
  int64_t word;
  int64_t position;
  uint32_t keyBytes;
  uint32_t valueBytes;

  std::string_view key() const { return {reinterpret_cast<const char*>(this + 1), keyBytes}; }
  const char* value() const { return key().data() + keyBytes; }
  size_t size() const { return sizeof(Item) + keyBytes + valueBytes; }
};

// The state of some items in their group's record.
struct Items {
  uint8_t* items;
  int64_t bytes;
  int64_t count;
  int64_t cutoff;
};

}  // namespace fuseq
