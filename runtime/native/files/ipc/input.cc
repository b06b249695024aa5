#include "files/ipc/input.h"

#include <algorithm>

namespace fuseq {
namespace {

constexpr int64_t kBatchRows = 16 * BLOCK_ROWS;
constexpr int64_t kTasksPerThread = 4;

class IpcDecoder final : public Decoder {
 public:
  void open(std::shared_ptr<const IpcBatch> batch, const PartInfo& part, int64_t start, int64_t rows) {
    batch_ = std::move(batch);
    part_ = &part;
    start_ = start;
    count_ = 0;
    end_ = start + rows;
    slots_.resize(batch_->arrays.size());
  }

  int64_t nextBatch() override {
    start_ += count_;
    // What has been decompressed is there in full.
    count_ = batch_->codec == Codec::none ? std::min(kBatchRows, end_ - start_) : end_ - start_;
    for (size_t index = 0; index < slots_.size(); index++) {
      if (!part_->types[index].nullable && batch_->arrays[index].hasNulls()) refuseNulls(index);
    }
    return count_;
  }

  const Column& column(size_t index) override {
    Slot& slot = slots_[index];
    slot.scratch.rewind();
    slot.column = batch_->slice(batch_->arrays[index], start_, count_, slot.scratch);
    slot.column.checkSizes(count_);
    return slot.column;
  }

 private:
  struct Slot {
    Column column;
    IpcScratch scratch;
  };

  // As with other Arrow input, it does not matter whether a row needs the column.
  void refuseNulls(size_t index) try {
    const Column& rows = column(index);
    for (int64_t row = 0; row < count_; row++) {
      if (!rows.isValid(row)) unexpectedNull(row);
    }
  } catch (Failure& failure) {
    failure.origin.column = index;
    throw;
  }

  std::shared_ptr<const IpcBatch> batch_;
  const PartInfo* part_ = nullptr;
  std::deque<Slot> slots_;
  int64_t start_ = 0;
  int64_t count_ = 0;
  int64_t end_ = 0;
};

struct IpcPiece final : Piece {
  // The decoder takes a compressed batch, so that its memory goes when the thread moves on.
  void open(std::unique_ptr<Decoder>& kept) override {
    reuse<IpcDecoder>(kept).open(isReusable() ? batch : std::exchange(batch, nullptr), *part, start, rows);
  }
  bool isReusable() const override { return batch && batch->codec == Codec::none; }

  std::shared_ptr<Piece> cutAfter(int64_t kept) override {
    if (decompresses) return nullptr;
    auto rest = restOf(*this, kept);
    rest->start += kept;
    return rest;
  }

  std::shared_ptr<const IpcBatch> batch;
  int64_t start = 0;
  // No other task may then read its batch.
  bool decompresses = false;
};

template <typename Visit>
void forEachRegion(const IpcArray& array, Visit visit) {
  for (auto& region : array.regions) visit(*region);
  for (const IpcArray& child : array.children) forEachRegion(child, visit);
}

}  // namespace

void IpcInput::add(PartInfoPtr part, int64_t firstRow, IpcBatch batch) {
  bool needsPhase = batch.codec != Codec::none && batch.rows > 2 * setup.taskRows;
  waiting_.push_back({std::move(part), firstRow, std::make_shared<IpcBatch>(std::move(batch)), needsPhase});
}

std::optional<Phase> IpcInput::refill(Pieces& pieces) {
  if (!waiting_.empty() && waiting_.front().needsPhase) return decompressNext();
  for (; !waiting_.empty() && !waiting_.front().needsPhase; waiting_.pop_front()) {
    auto& [part, firstRow, batch, needsPhase] = waiting_.front();
    bool isOneTask = batch->codec != Codec::none && batch->rows <= 2 * setup.taskRows;
    int64_t count = isOneTask ? 1 : (batch->rows + setup.taskRows - 1) / setup.taskRows;
    int64_t size = (batch->rows + count - 1) / count;
    if (!isOneTask) size = std::min((size + BLOCK_ROWS - 1) / BLOCK_ROWS * BLOCK_ROWS, setup.taskRows);
    for (int64_t start = 0; start < batch->rows; start += size) {
      auto piece = std::make_shared<IpcPiece>();
      piece->part = part;
      piece->firstRow = firstRow + start;
      piece->rows = std::min(size, batch->rows - start);
      piece->batch = batch;
      piece->start = start;
      piece->decompresses = isOneTask;
      pieces.push_back(std::move(piece));
    }
  }
  return std::nullopt;
}

// Takes only as many batches as keep the threads busy.
Phase IpcInput::decompressNext() {
  struct Task {
    const Waiting* from;
    size_t slot;
    IpcRegion* region;
  };
  std::vector<Task> tasks;
  int64_t wanted = kTasksPerThread * setup.threads * setup.taskRows;
  for (Waiting& next : waiting_) {
    if (wanted <= 0 || !std::exchange(next.needsPhase, false)) break;
    wanted -= next.batch->rows;
    for (size_t slot = 0; slot < next.batch->arrays.size(); slot++)
      forEachRegion(next.batch->arrays[slot], [&](IpcRegion& region) { tasks.push_back({&next, slot, &region}); });
  }
  std::ranges::stable_sort(tasks, std::greater(), [](const Task& task) { return task.region->length; });
  size_t count = tasks.size();
  auto run = [tasks = std::move(tasks)](Worker&, size_t index) {
    auto [from, slot, region] = tasks[index];
    try {
      from->batch->whole(*region);
    } catch (Failure& failure) {
      from->part->blame(failure, slot);
      throw;
    }
  };
  return {.tasks = count, .work = INT32_MAX, .run = std::move(run), .emits = false};
}

}  // namespace fuseq
