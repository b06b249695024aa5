#pragma once

#include "gpu/driver/buffers.h"

namespace fuseq::gpu {

class Lane;

// Device memory from which kernels take bytes, with `takeBytes` and `keepString`. It does not grow or move: when it
// is full, keep it for the strings that it has, and give kernels another.
class ByteStore {
 public:
  // Other lanes may use it once this one has been waited for, or after an event.
  ByteStore(Lane& lane, size_t room);

  DeviceAddress address() const { return buffer_.address(); }
  size_t room() const { return room_; }
  // All that kernels have asked of it, which is more than its room if it is full. It waits for the lane.
  size_t asked(Lane& lane) const;

 private:
  DeviceBuffer buffer_;
  size_t room_;
};

}  // namespace fuseq::gpu
