#include "writers/output_file.h"

#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>

#include "writers/encoder.h"

namespace fuseq {
namespace {

bool becomesWritable(int descriptor) {
  constexpr int kMillisecondsBetweenChecks = 20;
  pollfd wanted = {descriptor, POLLOUT, 0};
  return poll(&wanted, 1, kMillisecondsBetweenChecks) > 0;
}

}  // namespace

Descriptor::~Descriptor() {
  if (number >= 0) close(number);
}

Descriptor copyOf(int descriptor) { return {fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1)}; }

OutputFile::OutputFile(int descriptor, std::string path) : descriptor_(descriptor), path_(std::move(path)) {
  struct stat status;
  if (!path_.empty() || fstat(descriptor, &status) != 0) return;
  isStream_ = !S_ISREG(status.st_mode);
  // A pipe that is ready takes this much without blocking, so an abort is never held up.
  bool isPipe = S_ISFIFO(status.st_mode) || S_ISSOCK(status.st_mode);
  if (isPipe && !(fcntl(descriptor, F_GETFL) & O_NONBLOCK)) mostAtOnce_ = PIPE_BUF;
}

void OutputFile::append(Bytes bytes, const std::atomic<bool>& stop) {
  if (path_.empty()) return writeAll(descriptor_, bytes, stop);
  if (!exists_) makeFolders();
  // Where a file system ignores case, two values could name one file. The second is then refused.
  int creation = std::exchange(exists_, true) ? 0 : O_CREAT | O_EXCL;
  Descriptor file = {openat(descriptor_, path_.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC | creation, 0666)};
  if (file.number < 0) fail();
  writeAll(file.number, bytes, stop);
}

void OutputFile::writeAll(int descriptor, Bytes bytes, const std::atomic<bool>& stop) {
  constexpr int64_t kWriteBehindBytes = 8 << 20;
  while (!bytes.empty()) {
    if (stop) throw Failure{.kind = Failure::Kind::cancelled};
    if (isStream_ && !becomesWritable(descriptor)) continue;
    ssize_t written = ::write(descriptor, bytes.data(), std::min(bytes.size(), mostAtOnce_));
    if (written < 0 && errno != EINTR && errno != EAGAIN) fail();
    if (written <= 0) continue;
    size_ += written;
    bytes = bytes.subspan(written);
  }
  if (isStream_ || size_ - sentToDisk_ < kWriteBehindBytes) return;
  // The disk then works while rows are encoded, and the last sync has little left to wait for.
  sync_file_range(descriptor, sentToDisk_, size_ - sentToDisk_, SYNC_FILE_RANGE_WRITE);
  sentToDisk_ = size_;
}

void OutputFile::makeFolders() {
  for (size_t end = path_.find('/'); end != std::string::npos; end = path_.find('/', end + 1)) {
    std::string folder = path_.substr(0, end);
    if (mkdirat(descriptor_, folder.c_str(), 0777) == 0) {
      madeFolders_.push_back(std::move(folder));
    } else if (errno != EEXIST) {
      fail();
    }
  }
}

void OutputFile::sync() {
  // Some file systems have nothing to sync, and say so.
  auto syncOne = [this](int descriptor) {
    if (descriptor < 0 || (fsync(descriptor) != 0 && errno != EINVAL)) fail();
  };
  auto syncPath = [&](const std::string& path) {
    syncOne(Descriptor{openat(descriptor_, path.c_str(), O_RDONLY | O_CLOEXEC)}.number);
  };
  if (path_.empty()) return syncOne(descriptor_);
  syncPath(path_);
  for (const std::string& folder : madeFolders_) syncPath(folder);
}

void OutputFile::fail() const { throw OutputFault{.number = errno, .file = path_}; }

}  // namespace fuseq
