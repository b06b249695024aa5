#pragma once

#include <map>

#include "gpu/lane.h"

namespace fuseq::gpu {

// The strings of a dictionary on the device, with one more entry for a null code.
class DeviceDictionary {
 public:
  DeviceDictionary(Lane& lane, Dictionary& dictionary, size_t bytes);

  const size_t entries;
  const size_t bytes;
  const unsigned codeShift;

  // Its part of a column of a chunk, for kernels that this lane queues from now on. The lane must be idle.
  DeviceColumn bind(Lane& lane, size_t column, const ColumnUse& use);

 private:
  void derive(Lane& lane, size_t column, const ColumnUse& use);

  DeviceBuffer strings_;
  DeviceBuffer derived_;
  size_t bytesOffset_;
  std::mutex mutex_;
  bool isDerived_ = false;
  Event ready_;
};

// The dictionaries that a stage's latest chunks had, so that each is uploaded once. Tasks share it.
class Dictionaries {
 public:
  // Null if it has more than `mostBytes`. Its column is then sent as plain strings.
  std::shared_ptr<DeviceDictionary> find(Lane& lane, size_t column, const std::shared_ptr<Dictionary>& dictionary,
                                         size_t mostBytes);

 private:
  struct Entry {
    std::weak_ptr<Dictionary> host;
    std::shared_ptr<DeviceDictionary> device;
  };

  std::mutex mutex_;
  std::map<size_t, std::deque<Entry>> byColumn_;
};

}  // namespace fuseq::gpu
