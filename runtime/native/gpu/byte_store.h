#pragma once

#include "gpu/driver/buffers.h"

namespace fuseq::gpu {

class Lane;

// Device memory from which kernels take bytes, with `takeBytes`. It does not grow or move.
class ByteStore {
 public:
  // Other lanes may use it once this one has been waited for, or after an event.
  ByteStore(Lane& lane, size_t room);

  DeviceAddress address() const { return buffer_.address(); }

 private:
  DeviceBuffer buffer_;
};

}  // namespace fuseq::gpu
