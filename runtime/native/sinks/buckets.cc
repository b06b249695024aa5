#include "sinks/buckets.h"

#include <algorithm>

#include "spill/space.h"

namespace fuseq {

void Bucket::add(const Bucket& other) {
  extents.insert(extents.end(), other.extents.begin(), other.extents.end());
  count += other.count;
  bytes += other.bytes;
  inAll &= other.inAll;
  inAny |= other.inAny;
}

void Bucket::read(Budget& budget, Worker& worker, const std::function<void(Bytes)>& visit) const {
  int64_t longest = 0;
  for (Extent extent : extents) longest = std::max(longest, extent.bytes);
  Buffer buffer(budget, longest + STRING_PADDING);
  for (Extent extent : extents) {
    worker.checkStop();
    file->read(extent, buffer.data());
    visit({buffer.data(), static_cast<size_t>(extent.bytes)});
  }
}

// An odd number of cache lines keeps the ends of the chunks, which fill evenly, out of the same cache sets.
BucketWriter::BucketWriter(Budget& budget, const std::shared_ptr<SpillFile>& file, int skip, int bits,
                           size_t bufferBytes)
    : skip_(skip),
      bits_(bits),
      chunkBytes_((std::min<size_t>(bufferBytes >> bits, 128 << 10) / 64 | 1) * 64),
      buffer_(budget, chunkBytes_ << bits),
      buckets_(size_t{1} << bits, Bucket{file}),
      used_(buckets_.size()) {}

int BucketWriter::bitsFor(size_t bufferBytes) {
  constexpr size_t kLeastChunk = 16 << 10;
  return std::clamp(static_cast<int>(std::bit_width(bufferBytes / kLeastChunk)) - 1, 3, 8);
}

void BucketWriter::write(Bucket& bucket, Bytes records) {
  bucket.extents.push_back(bucket.file->append(records));
  bucket.bytes += records.size();
}

void BucketWriter::flush(size_t index) {
  if (used_[index] > 0) write(buckets_[index], {buffer_.data() + index * chunkBytes_, std::exchange(used_[index], 0)});
}

std::vector<Bucket> BucketWriter::finish() {
  for (size_t index = 0; index < buckets_.size(); index++) flush(index);
  buffer_ = {};
  return std::move(buckets_);
}

size_t bucketBufferBytes(const SinkSetup& setup) { return std::min<size_t>(setup.spill->taskBytes() / 2, 16 << 20); }

std::vector<Bucket> splitBucket(const SinkSetup& setup, Worker& worker, const Bucket& bucket, const Framing& framing,
                                size_t parts, const std::shared_ptr<SpillFile>& file) {
  size_t bufferBytes = bucketBufferBytes(setup);
  int bits = std::min<int>(std::bit_width(parts), BucketWriter::bitsFor(bufferBytes));
  BucketWriter writer(setup.budget, file, bucket.sharedBits(), bits, bufferBytes);
  bucket.read(setup.budget, worker,
              [&](Bytes records) { framing.forEach(records, [&](Bytes record) { writer.add(record); }); });
  std::vector<Bucket> buckets = writer.finish();
  std::erase_if(buckets, [](const Bucket& each) { return each.count == 0; });
  return buckets;
}

}  // namespace fuseq
