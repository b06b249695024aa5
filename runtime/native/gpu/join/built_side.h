#pragma once

#include "gpu/packer.h"

namespace fuseq::gpu {

// All the rows of the side of a join that is built, in columns that kernels can read. A string is its address and
// length, so that tasks can send their parts at once, and a column may have any number of bytes.
class BuiltSide {
 public:
  BuiltSide(Packing packing, std::vector<Morsel> morsels, size_t mostTasks);

  int64_t rows() const { return rows_; }
  // Beside the bytes of strings.
  size_t rowBytes() const;
  DeviceAddress table() const { return chunk_->table; }

  // The steps of sending it. Each task has a lane of its own, and waits for it.
  // It leaves `spared` bytes of the device to the index, which is read more often.
  void allocate(Lane& lane, size_t spared);
  size_t tasks() const { return shares_.size(); }
  void upload(Lane& lane, size_t task);

 private:
  struct Share {
    std::vector<Morsel> morsels;
    std::vector<OverflowBuffer> strings;
  };
  class Sender;

  const Packing packing_;
  int64_t rows_ = 0;
  size_t spared_ = 0;
  std::vector<Share> shares_;
  ChunkPtr chunk_;
};

}  // namespace fuseq::gpu
