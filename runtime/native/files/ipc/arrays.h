#pragma once

#include <deque>
#include <mutex>

#include "files/file_bytes.h"

namespace fuseq {

// One buffer of a record batch.
struct IpcRegion {
  int64_t position = 0;
  int64_t length = 0;

  // All of it, once something has needed that.
  std::mutex mutex{};
  Buffer loaded{};
};

class IpcDictionary;

// See WantedArray in the runtime's TypeScript, which has checked that children are long enough for their parents.
struct IpcArray {
  Layout layout;
  int64_t length;
  int64_t size;
  int exponent;
  // Its validity, which is empty if it has no nulls, its values, and the bytes of its strings.
  std::vector<std::unique_ptr<IpcRegion>> regions;
  std::vector<IpcArray> children;
  std::shared_ptr<IpcDictionary> dictionary;

  bool hasNulls() const { return layout == Layout::null_ || regions[0]->length > 0; }
};

// The buffers that one thread reads the rows of one column into.
class IpcScratch {
 public:
  void rewind() { used_ = 0; }
  Buffer& next() { return used_++ < buffers_.size() ? buffers_[used_ - 1] : buffers_.emplace_back(); }

 private:
  std::deque<Buffer> buffers_;
  size_t used_ = 0;
};

// The wanted arrays of a record batch. Any thread may read them.
struct IpcBatch {
  Budget& budget;
  FileBytes bytes;
  Codec codec;
  int64_t rows;
  std::vector<IpcArray> arrays;

  // Reads and decompresses it the first time.
  Bytes whole(IpcRegion& region) const;
  // Some rows of an array. They last as long as this batch, and until the scratch is rewound.
  Column slice(const IpcArray& array, int64_t start, int64_t count, IpcScratch& scratch) const;

 private:
  Bytes part(IpcRegion& region, uint64_t offset, uint64_t length, IpcScratch& scratch) const;
  void sliceContents(const IpcArray& array, Column& column, IpcScratch& scratch) const;
};

// A dictionary that is read when a batch first needs it. Each chunk has one array.
class IpcDictionary {
 public:
  IpcDictionary(Budget& budget, ColumnType type, std::vector<IpcBatch> chunks)
      : budget_(budget), type_(std::move(type)), chunks_(std::move(chunks)) {}

  std::shared_ptr<Dictionary> get();

 private:
  Budget& budget_;
  const ColumnType type_;
  std::vector<IpcBatch> chunks_;
  std::mutex mutex_;
  std::shared_ptr<Dictionary> loaded_;
};

}  // namespace fuseq
