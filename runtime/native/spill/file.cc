#include "spill/file.h"

#include <fcntl.h>
#include <limits.h>
#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <thread>

#include "profiling/figures.h"
#include "spill/space.h"

namespace fuseq {

SpillFile::~SpillFile() {
  constexpr int64_t kMostQuickBytes = 64 << 20;
  space_.giveBackDisk(size_ - discarded_);
  if (descriptor_ < 0) return;
  // The system takes long to free a large file, and this may be the event loop.
  try {
    if (size_ - discarded_ > kMostQuickBytes) {
      std::thread(close, descriptor_).detach();
      return;
    }
  } catch (const std::exception&) {
    // There is no thread to spare.
  }
  close(descriptor_);
}

Extent SpillFile::append(std::span<const Bytes> parts) {
  int64_t bytes = 0;
  for (Bytes part : parts) bytes += part.size();
  space_.takeDisk(bytes);
  Extent extent = {size_.fetch_add(bytes), bytes};
  // An exception must not pass through `call_once`, which some systems then never leave.
  std::call_once(opened_, [this] {
    try {
      descriptor_ = space_.openFile();
    } catch (...) {
      refusal_ = std::current_exception();
    }
  });
  if (refusal_) std::rethrow_exception(refusal_);
  std::vector<iovec> all;
  for (Bytes part : parts) {
    if (!part.empty()) all.push_back({const_cast<uint8_t*>(part.data()), part.size()});
  }
  int64_t offset = extent.offset;
  for (std::span<iovec> left = all; !left.empty();) {
    ssize_t written = pwritev(descriptor_, left.data(), std::min<size_t>(left.size(), IOV_MAX), offset);
    if (written < 0 && errno == EINTR) continue;
    if (written <= 0) space_.fail(written < 0 ? errno : ENOSPC);
    offset += written;
    for (; !left.empty() && static_cast<size_t>(written) >= left[0].iov_len; left = left.subspan(1))
      written -= left[0].iov_len;
    if (written > 0) left[0] = {static_cast<uint8_t*>(left[0].iov_base) + written, left[0].iov_len - written};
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
