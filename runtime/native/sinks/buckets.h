#pragma once

#include <bit>

#include "sinks/sink.h"
#include "spill/file.h"

namespace fuseq {

// Says how long a spilled record is: a fixed part, and as many more bytes as some of its words say.
struct Framing {
  size_t fixedBytes;
  std::vector<size_t> lengthOffsets{};

  template <typename Visit>
  void forEach(Bytes records, Visit visit) const {
    for (size_t at = 0, bytes; at < records.size(); at += bytes) {
      bytes = fixedBytes;
      for (size_t offset : lengthOffsets) bytes += loadUnaligned<uint64_t>(&records[at + offset]);
      visit(records.subspan(at, bytes));
    }
  }
};

// Spilled records, which start with hashes that have the same leading bits. An extent has whole records.
struct Bucket {
  std::shared_ptr<SpillFile> file;
  std::vector<Extent> extents{};
  int64_t count = 0, bytes = 0;
  // The bits that are set in all the hashes, and in any.
  uint64_t inAll = UINT64_MAX, inAny = 0;

  int sharedBits() const { return std::countl_zero(inAll ^ inAny); }
  bool hasOneHash() const { return inAll == inAny; }
  // The other must be in the same file.
  void add(const Bucket& other);
  // Visits each extent's bytes, which are aligned and padded.
  void read(Budget& budget, Worker& worker, const std::function<void(Bytes)>& visit) const;
};

// Deals records to buckets by `bits` of their hashes, after the first `skip`.
class BucketWriter {
 public:
  BucketWriter(Budget& budget, const std::shared_ptr<SpillFile>& file, int skip, int bits, size_t bufferBytes);

  // The most bits with which the extents are still long.
  static int bitsFor(size_t bufferBytes);

  void add(uint64_t hash, Bytes record) {
    size_t index = hash << skip_ >> 1 >> (63 - bits_);
    Bucket& bucket = buckets_[index];
    bucket.count++;
    bucket.inAll &= hash;
    bucket.inAny |= hash;
    if (used_[index] + record.size() > chunkBytes_) {
      flush(index);
      if (record.size() > chunkBytes_) return write(bucket, record);
    }
    memcpy(buffer_.data() + index * chunkBytes_ + used_[index], record.data(), record.size());
    used_[index] += record.size();
  }
  void add(Bytes record) { add(loadUnaligned<uint64_t>(record.data()), record); }

  // Gives all 2^bits of them.
  std::vector<Bucket> finish();

 private:
  void flush(size_t index);
  void write(Bucket& bucket, Bytes records);

  const int skip_, bits_;
  const size_t chunkBytes_;
  Buffer buffer_;
  std::vector<Bucket> buckets_;
  std::vector<size_t> used_;
};

// What a task should spend on the buffers of its writers.
size_t bucketBufferBytes(const SinkSetup& setup);

// Splits a bucket of several hashes into `parts` or more, if one pass can. It leaves out those that are empty.
std::vector<Bucket> splitBucket(const SinkSetup& setup, Worker& worker, const Bucket& bucket, const Framing& framing,
                                size_t parts, const std::shared_ptr<SpillFile>& file);

inline std::shared_ptr<SpillFile> makeSpillFile(const SinkSetup& setup) {
  return std::make_shared<SpillFile>(*setup.spill, setup.figures);
}

}  // namespace fuseq
