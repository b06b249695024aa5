#pragma once

#include <atomic>

#include "columns/column.h"

namespace fuseq {

// It is closed with this, unless it is -1.
struct Descriptor {
  const int number;

  ~Descriptor();
};

Descriptor copyOf(int descriptor);

// Where one file's bytes go. Its methods throw an OutputFault.
class OutputFile {
 public:
  // The descriptor must outlive it. It is of the file itself, or of the folder that `path` starts from.
  OutputFile(int descriptor, std::string path = "");

  int64_t size() const { return size_; }
  // A file in a folder is open only during the call, so that a folder can have any number of them.
  void append(Bytes bytes, const std::atomic<bool>& stop);
  // Waits until it is on the disk, and so are the folders on its path.
  void sync();

 private:
  void writeAll(int descriptor, Bytes bytes, const std::atomic<bool>& stop);
  void makeFolders();
  [[noreturn]] void fail() const;

  const int descriptor_;
  const std::string path_;
  // A pipe, a socket or a device, whose reader may keep a write waiting for ever.
  bool isStream_ = false;
  size_t mostAtOnce_ = 8 << 20;
  bool exists_ = false;
  std::vector<std::string> madeFolders_;
  int64_t size_ = 0;
  int64_t sentToDisk_ = 0;
};

}  // namespace fuseq
