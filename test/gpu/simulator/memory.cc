#include "simulator/memory.h"

namespace sim {

Word AddressSpace::map(const Region& region) {
  // Addresses are used again as late as possible, so that a stale one is noticed.
  for (Word tries = 0; tries < kRegionCount; tries++) {
    last_ = (last_ + 1) % kRegionCount;
    if (last_ < 4 || regions_[last_].data) continue;
    regions_[last_] = region;
    return (kFirstRegion + last_) << 32 | region.start;
  }
  return 0;
}

void AddressSpace::unmap(Word address) { regions_[(address >> 32) - kFirstRegion] = {.wasFreed = true}; }

void AddressSpace::reject(Word address, Word bytes, int device) const {
  auto because = [&](const std::string& reason) {
    return Fault{FaultKind::illegalAddress, format("access to %lu bytes at 0x%lx: %s", bytes, address, reason.c_str())};
  };
  if (address < 0x10000) throw because("a null address");
  if (address < kSharedWindow) throw because("a host address, or one of another state space");
  Word index = (address >> 32) - kFirstRegion;
  if (index >= kRegionCount) throw because("a wild address");
  const Region& region = regions_[index];
  if (int32_t(address) < 0) throw because(format("out of bounds, %d bytes before an allocation", -int32_t(address)));
  if (region.wasFreed) throw because("freed memory");
  if (!region.data) throw because("not global memory");
  if (region.device != device && region.device != kEveryDevice) throw because("memory of another device");
  if (region.find(uint32_t(address), bytes)) throw because("a write to constant memory");
  throw because(format("out of bounds, at offset %d of %u bytes", int32_t(address - region.start), region.size));
}

}  // namespace sim
