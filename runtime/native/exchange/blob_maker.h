#pragma once

#include "exchange/dealers.h"
#include "writers/encoder.h"
#include "writers/outlet.h"

namespace fuseq {

// Deals a run's output to Arrow IPC streams in memory. That is not counted against the run's limit, as nothing of it
// could spill.
class BlobMaker final : public Outlet {
 public:
  struct Blob {
    std::vector<ByteBuffer> messages{};
    int64_t rows = 0;
    int64_t bytes = 0;
    // Rows that are too few for a record batch yet.
    Group waiting{};
  };

  // `types` are those of the batches, which are stored as `schema` has them.
  BlobMaker(const StagePlan& plan, std::vector<ColumnType> types, Schema schema);

  // Adds `parts` blobs, which the dealer that is made from the setup fills.
  void addOutput(size_t parts, const std::function<std::unique_ptr<BlobDealer>(const DealerSetup&)>& makeDealer);

  size_t nextWave(std::deque<BatchPtr>& batches, bool isLast) override;
  void runTask(size_t, size_t, const std::atomic<bool>& stop) override;

  std::string header() const { return encoder_->header(); }
  std::string footer() const { return encoder_->footer({}); }
  std::deque<Blob>& blobs() { return blobs_; }

 private:
  void take(Blob& blob, const BatchPtr& batch);
  void encode(Blob& blob);

  Budget budget_{SIZE_MAX};
  const StagePlan& plan_;
  const std::vector<ColumnType> types_;
  const Schema schema_;
  const std::unique_ptr<Encoder> encoder_;
  std::deque<Blob> blobs_;
  std::vector<std::unique_ptr<BlobDealer>> dealers_;
  std::deque<BatchPtr> incoming_;
  bool hasAll_ = false;
};

}  // namespace fuseq
