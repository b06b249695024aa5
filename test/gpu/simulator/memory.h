#pragma once
#include <vector>

#include "simulator/basics.h"

namespace sim {

/**
 * A device address has bit 47 set, which no host address has, so neither side can use the other's. The 15 bits below
 * it name a region, and the low 32 are an offset. The first regions are the windows on shared and local memory.
 */
constexpr Word kFirstRegion = 0x8000, kRegionCount = 0x8000;
constexpr Word kSharedWindow = kFirstRegion << 32, kLocalWindow = (kFirstRegion + 1) << 32;
constexpr int kEveryDevice = -1;

struct Region {
  uint8_t* data = nullptr;
  /** The offset of the first byte, which makes it no more aligned than was promised. */
  uint32_t start = 0;
  uint32_t size = 0;
  int device = kEveryDevice;
  bool isConstant = false;
  bool wasFreed = false;

  uint8_t* find(Word offset, Word bytes) const {
    Word at = offset - start;
    return at <= size && bytes <= size - at && data ? data + at : nullptr;
  }
};

/** The global memory of all devices. It owns none of the bytes. */
class AddressSpace {
 public:
  /** Gives the address of the first byte, or 0 if there are too many regions. */
  Word map(const Region& region);
  void unmap(Word address);

  uint8_t* find(Word address, Word bytes, int device, bool writes) const {
    Word index = (address >> 32) - kFirstRegion;
    if (index < kRegionCount) {
      const Region& region = regions_[index];
      uint8_t* data = region.find(uint32_t(address), bytes);
      bool isReachable = region.device == device || region.device == kEveryDevice;
      if (data && isReachable && !(writes && region.isConstant)) return data;
    }
    reject(address, bytes, device);
  }

 private:
  [[noreturn]] void reject(Word address, Word bytes, int device) const;

  std::vector<Region> regions_ = std::vector<Region>(kRegionCount);
  Word last_ = 0;
};

}  // namespace sim
