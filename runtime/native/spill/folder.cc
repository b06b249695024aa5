// Runs make their folders in DIRECTORY/fuseq-spill-UID, which goes with the last of them, so one failed `open` shows
// that nothing is left over. Anyone can take that name first. Then the folders lie in DIRECTORY itself.

#include "spill/folder.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>
#include <mutex>
#include <set>
#include <system_error>
#include <vector>

namespace fuseq {
namespace {

constexpr char kRandom[] = "XXXXXX";
constexpr char kFilePrefix[] = "rows-";

[[noreturn]] void fail(int error) { throw std::system_error(error, std::generic_category()); }

std::string parentName() { return "fuseq-spill-" + std::to_string(geteuid()); }

// Gives -1 unless it is a folder, and no link to one, that only this user can write to.
int openOwn(int at, const std::string& path) {
  int descriptor = openat(at, path.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
  if (descriptor < 0) return -1;
  struct stat status;
  if (fstat(descriptor, &status) == 0 && status.st_uid == geteuid() && !(status.st_mode & (S_IWGRP | S_IWOTH)))
    return descriptor;
  close(descriptor);
  errno = EPERM;
  return -1;
}

// The names in a folder that are a prefix and a random part.
std::vector<std::string> namesIn(int folder, const std::string& prefix) {
  std::vector<std::string> names;
  int copy = openat(folder, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  DIR* listing = copy < 0 ? nullptr : fdopendir(copy);
  if (!listing) {
    if (copy >= 0) close(copy);
    return names;
  }
  while (const dirent* entry = readdir(listing)) {
    std::string_view name = entry->d_name;
    if (name.starts_with(prefix) && name.size() == prefix.size() + sizeof kRandom - 1) names.emplace_back(name);
  }
  closedir(listing);
  return names;
}

// A lock, unlike a process's number, means the same in every container, and ends when its process does.
void removeUnlocked(int parent) {
  for (const std::string& name : namesIn(parent, parentName() + "-")) {
    int folder = openOwn(parent, name);
    if (folder < 0) continue;
    if (flock(folder, LOCK_EX | LOCK_NB) == 0) {
      for (const std::string& file : namesIn(folder, kFilePrefix)) unlinkat(folder, file.c_str(), 0);
      unlinkat(parent, name.c_str(), AT_REMOVEDIR);
    }
    close(folder);
  }
}

void removeLeftovers(const std::string& directory) {
  std::string path = directory + "/" + parentName();
  int folder = openOwn(AT_FDCWD, path);
  bool isOwn = folder >= 0;
  if (!isOwn && errno != ENOENT) folder = open(directory.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder < 0) return;
  removeUnlocked(folder);
  close(folder);
  if (isOwn) rmdir(path.c_str());
}

}  // namespace

SpillFolder::SpillFolder(const std::string& directory) {
  constexpr int kMostTries = 100;
  for (int tries = 1; !tryToMake(directory); tries++) {
    if (tries == kMostTries) fail(EBUSY);
  }
}

// Until the folder is locked, another process may remove it or its parent.
bool SpillFolder::tryToMake(const std::string& directory) {
  parent_ = directory + "/" + parentName();
  if (mkdir(parent_.c_str(), 0700) != 0 && errno != EEXIST) fail(errno);
  int parent = openOwn(AT_FDCWD, parent_);
  if (parent < 0 && errno == ENOENT) return false;
  if (parent < 0) {
    parent_.clear();
  } else {
    close(parent);
  }
  path_ = (parent_.empty() ? directory : parent_) + "/" + parentName() + "-" + kRandom;
  bool isMade = mkdtemp(path_.data());
  descriptor_ = isMade ? openOwn(AT_FDCWD, path_) : -1;
  if (descriptor_ < 0) {
    int error = errno;
    if (isMade) rmdir(path_.c_str());
    if (!parent_.empty()) rmdir(parent_.c_str());
    if (error != ENOENT) fail(error);
    return false;
  }
  // Where there are no locks, nobody can take one to remove the folder either.
  bool isTaken = flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
  if (!isTaken && !isGone()) return true;
  close(descriptor_);
  return false;
}

SpillFolder::~SpillFolder() {
  rmdir(path_.c_str());
  close(descriptor_);
  if (!parent_.empty()) rmdir(parent_.c_str());
}

bool SpillFolder::isGone() const {
  struct stat held, named;
  return fstat(descriptor_, &held) != 0 || lstat(path_.c_str(), &named) != 0 || held.st_ino != named.st_ino;
}

int SpillFolder::openFile() {
  int file = openat(descriptor_, ".", O_TMPFILE | O_EXCL | O_RDWR | O_CLOEXEC, 0600);
  if (file >= 0) return file;
  if (errno != EOPNOTSUPP && errno != EISDIR && errno != EINVAL) fail(errno);
  // On this file system, a file must have a name for a moment.
  std::string path = path_ + "/" + kFilePrefix + kRandom;
  file = mkostemp(path.data(), O_CLOEXEC);
  if (file < 0) fail(errno);
  unlink(path.c_str());
  return file;
}

void removeLeftoversOnce(const std::string& directory) {
  // A service may give each run a directory of its own.
  constexpr size_t kMostRemembered = 64;
  static std::mutex mutex;
  static auto& seen = *new std::set<std::string>();
  std::unique_lock lock(mutex);
  if (seen.contains(directory)) return;
  if (seen.size() == kMostRemembered) seen.clear();
  seen.insert(directory);
  lock.unlock();
  removeLeftovers(directory);
}

}  // namespace fuseq
