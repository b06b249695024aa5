#pragma once

#include "gpu/dictionaries.h"

namespace fuseq::gpu {

// Some columns, and what kernels read of each. The rest stays on the host.
struct Packing {
  std::vector<ColumnType> types;
  std::vector<ColumnUse> uses;

  // Beside the bytes of strings.
  size_t rowBytes() const;
};

// Copies rows to pinned memory, and from there to the device in chunks. A chunk ends where a dictionary does.
class ChunkPacker {
 public:
  struct Receiver {
    // Leaves the lane idle. It comes after a chunk is packed, so that packing overlaps with the chunk before.
    std::function<void()> makeRoom;
    // Gets a chunk whose upload is queued. It says whether more are wanted.
    std::function<bool(ChunkPtr)> take;
  };

  ChunkPacker(Lane& lane, const Packing& packing, ChunkLimits limits, Dictionaries& dictionaries, Receiver receiver);

  // Packs consecutive morsels. They are read through `source` if there is one, and else from their batches. What
  // comes before a fault in the input is sent before that is thrown.
  void pack(std::span<Morsel> morsels, BlockSource* source = nullptr, bool isFiltered = false);

 private:
  struct Staged {
    // Of the current block.
    const void* blockValues = nullptr;
    const uint8_t* blockValidity = nullptr;
    std::weak_ptr<Dictionary> hostDictionary;
    std::shared_ptr<DeviceDictionary> blockDictionary;
    // Of the chunk. `values` has numbers, codes or offsets.
    std::shared_ptr<DeviceDictionary> dictionary;
    PinnedBuffer values, validity, bytes;
    size_t byteCount = 0;
  };

  void packMorsel(Morsel& morsel, BlockSource& source, bool isFiltered);
  void sendResident(const Morsel& morsel);
  void readBlock(BlockSource& source, Selection rows);
  int64_t rowsThatFit(Selection rows, int64_t from) const;
  void append(Selection rows, int64_t from, int64_t count);
  void appendStrings(Staged& column, Selection rows, int64_t from, int64_t count);
  bool isPlainString(size_t column) const;
  size_t widthOf(size_t column) const;
  void flush();

  Lane& lane_;
  const Packing& packing_;
  const ChunkLimits limits_;
  Dictionaries& dictionaries_;
  const Receiver receiver_;
  std::vector<Staged> columns_;
  int64_t rows_ = 0;
  int64_t capacity_ = 0;
  int64_t firstRow_ = 0;
  // The position after the last row of the morsels.
  int64_t endRow_ = 0;
  bool isWanted_ = true;
};

}  // namespace fuseq::gpu
