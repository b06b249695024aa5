#include "exchange/blob_maker.h"

namespace fuseq {
namespace {

// Smaller batches are joined, as each costs its reader some work in JavaScript.
constexpr int64_t kSmallestBatchBytes = 256 << 10;
// With its schema, it must fit one Uint8Array.
constexpr int64_t kLargestBlobBytes = int64_t{4000} << 20;

EncoderOptions streamOptions() {
  EncoderOptions options{};
  options.format = EncoderOptions::Format::arrowStream;
  options.codec = Codec::none;
  return options;
}

}  // namespace

BlobMaker::BlobMaker(const StagePlan& plan, std::vector<ColumnType> types, Schema schema)
    : plan_(plan),
      types_(std::move(types)),
      schema_(std::move(schema)),
      encoder_(makeIpcEncoder(budget_, schema_, streamOptions())) {}

void BlobMaker::addOutput(size_t parts,
                          const std::function<std::unique_ptr<BlobDealer>(const DealerSetup&)>& makeDealer) {
  size_t first = blobs_.size();
  blobs_.resize(first + parts);
  auto give = [this, first](size_t part, BatchPtr batch) { take(blobs_.at(first + part), batch); };
  dealers_.push_back(makeDealer({budget_, plan_, types_, parts, give}));
}

size_t BlobMaker::nextWave(std::deque<BatchPtr>& batches, bool isLast) {
  if (hasAll_ || (batches.empty() && !isLast)) return 0;
  incoming_ = std::exchange(batches, {});
  hasAll_ = isLast;
  return 1;
}

void BlobMaker::runTask(size_t, size_t, const std::atomic<bool>& stop) {
  for (; !incoming_.empty(); incoming_.pop_front()) {
    if (stop) throw Failure{.kind = Failure::Kind::cancelled};
    for (auto& dealer : dealers_) dealer->add(incoming_.front());
  }
  if (!hasAll_) return;
  for (auto& dealer : dealers_) dealer->finish();
  for (Blob& blob : blobs_) encode(blob);
}

void BlobMaker::take(Blob& blob, const BatchPtr& batch) {
  if (batch->rows == 0) return;
  Slice slice = {batch, 0, batch->rows, 0};
  int64_t bytes = sizeOf(slice, types_);
  if (bytes >= kSmallestBatchBytes) encode(blob);
  blob.waiting.slices.push_back(std::move(slice));
  blob.waiting.rows += batch->rows;
  blob.waiting.bytes += bytes;
  // Rows of no columns have no bytes.
  if (std::max(blob.waiting.bytes, blob.waiting.rows) >= kSmallestBatchBytes) encode(blob);
}

void BlobMaker::encode(Blob& blob) {
  Group group = std::exchange(blob.waiting, {});
  if (group.rows == 0) return;
  encoder_->encode(group, 0, blob.messages.emplace_back(budget_));
  blob.rows += group.rows;
  blob.bytes += blob.messages.back().size();
  if (blob.bytes > kLargestBlobBytes) throw Failure{.kind = Failure::Kind::memoryLimit, .cause = "blob"};
}

}  // namespace fuseq
