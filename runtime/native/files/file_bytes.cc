#include "files/file_bytes.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

namespace fuseq {
namespace {

// From `position` to the end of the stretch that has it.
Bytes restOf(const std::vector<FileBytes::Stretch>& stretches, int64_t position) {
  auto after = std::ranges::upper_bound(stretches, position, {}, &FileBytes::Stretch::position);
  if (after == stretches.begin()) return {};
  auto [start, bytes] = *--after;
  return bytes.subspan(std::min<uint64_t>(position - start, bytes.size()));
}

}  // namespace

void FileBytes::readInto(int64_t position, size_t length, uint8_t* out) const {
  while (length > 0) {
    int64_t count;
    if (descriptor >= 0) {
      count = pread(descriptor, out, length, position);
      if (count < 0 && errno == EINTR) continue;
      if (count < 0) badInput(-1, "it cannot be read: " + std::generic_category().message(errno));
    } else {
      Bytes rest = restOf(stretches, position);
      count = std::min(rest.size(), length);
      std::copy_n(rest.data(), count, out);
    }
    if (count == 0) badInput(-1, "it is truncated: it has no byte " + std::to_string(position));
    position += count;
    out += count;
    length -= count;
  }
}

Bytes FileBytes::read(int64_t position, size_t length, Budget& budget, Buffer& scratch) const {
  if (Bytes rest = restOf(stretches, position); rest.size() >= length + STRING_PADDING) return rest.first(length);
  uint8_t* out = scratch.reserve(budget, length + STRING_PADDING);
  readInto(position, length, out);
  return {out, length};
}

}  // namespace fuseq
