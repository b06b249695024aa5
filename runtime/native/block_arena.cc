#include "block_arena.h"

#include <algorithm>

#include "worker.h"

namespace fuseq {

uint8_t* BlockArena::grow(Context& context, size_t bytes) {
  constexpr size_t kFirstChunk = 1 << 14;
  constexpr size_t kDoublings = 10;
  auto endOf = [](const Buffer& chunk) { return chunk.data() + chunk.size() - STRING_PADDING; };
  size_t next = chunks_.size();
  while (next > 0 && endOf(chunks_[next - 1]) != context.arenaEnd) next--;
  if (next == chunks_.size() || chunks_[next].size() < bytes + STRING_PADDING) {
    // Nothing in the later chunks is in use.
    chunks_.resize(next);
    chunks_.emplace_back(budget_, std::max(bytes, kFirstChunk << std::min(next, kDoublings)) + STRING_PADDING);
  }
  context.arenaEnd = endOf(chunks_[next]);
  return context.arenaNext = chunks_[next].data();
}

}  // namespace fuseq

uint8_t* fq_growArena(Context* context, int64_t bytes) {
  return static_cast<fuseq::Worker*>(context)->arena.grow(*context, bytes);
}

const uint8_t* fq_keepForStage(Context* context, const uint8_t* bytes, int64_t length) {
  return static_cast<fuseq::Worker*>(context)->lasting.copy(bytes, length);
}
