#include "files/piece.h"

#include <algorithm>

namespace fuseq {

void PartInfo::blame(Failure& failure, int64_t slot) const {
  auto column = std::ranges::find(slots, slot);
  failure.origin = {stage, constants->source, slot < 0 || column == slots.end() ? -1 : column - slots.begin()};
}

}  // namespace fuseq
