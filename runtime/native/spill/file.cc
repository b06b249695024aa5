#include "spill/file.h"

#include <fcntl.h>
#include <unistd.h>

#include "profiling/figures.h"
#include "spill/space.h"

namespace fuseq {

SpillFile::~SpillFile() {
  if (descriptor_ >= 0) close(descriptor_);
  space_.giveBackDisk(size_ - discarded_);
}

Extent SpillFile::append(std::span<const Bytes> parts) {
  int64_t bytes = 0;
  for (Bytes part : parts) bytes += part.size();
  space_.takeDisk(bytes);
  Extent extent = {size_.fetch_add(bytes), bytes};
  std::call_once(opened_, [this] { descriptor_ = space_.openFile(); });
  int64_t offset = extent.offset;
  for (Bytes part : parts) {
    while (!part.empty()) {
      ssize_t written = pwrite(descriptor_, part.data(), part.size(), offset);
      if (written < 0 && errno == EINTR) continue;
      if (written <= 0) space_.fail(written < 0 ? errno : ENOSPC);
      part = part.subspan(written);
      offset += written;
    }
  }
  if (figures_) figures_->spilledBytes += bytes;
  return extent;
}

void SpillFile::read(Extent extent, void* target) const {
  for (int64_t done = 0; done < extent.bytes;) {
    ssize_t got = pread(descriptor_, static_cast<uint8_t*>(target) + done, extent.bytes - done, extent.offset + done);
    if (got < 0 && errno == EINTR) continue;
    if (got <= 0) space_.fail(got < 0 ? errno : EIO);
    done += got;
  }
}

void SpillFile::discard(Extent extent) {
  if (fallocate(descriptor_, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, extent.offset, extent.bytes) != 0) return;
  discarded_ += extent.bytes;
  space_.giveBackDisk(extent.bytes);
}

}  // namespace fuseq
