// Gives each row of another stage as often as its last column says. Morsels are cut from the rows that come out,
// so they are even and their positions exact, however the counts are spread.

#include "repeats/repeat_supply.h"

#include "repeats/repeat_source.h"
#include "spill/parked.h"
#include "spill/space.h"
#include "stage.h"

namespace fuseq {
namespace {

// No run gets this far, so later rows need no exact place.
constexpr int64_t kMostRows = int64_t{1} << 61;

class RepeatSupply final : public Supply {
 public:
  explicit RepeatSupply(Stage& stage)
      : stage_(stage),
        inbox_(stage.inboxes[0]),
        budget_(stage.options().budget),
        types_(inbox_.from.plan().outputs),
        reader_(budget_, types_) {
    if (stage.plan().sink == SinkKind::collect) copied_ = stage.plan().settings;
  }

  Need refill() override {
    constexpr size_t kMorselsPerThread = 64;
    size_t added = 0;
    while (added < kMorselsPerThread * stage_.options().threads && (counted_ || !inbox_.batches.empty())) {
      if (!counted_ && inbox_.batches.front()->parked) return added > 0 ? Need{} : Need{.phase = loadFirst()};
      if (!counted_) count(inbox_.take());
      if (given_ < counted_->total()) {
        addStretch();
        added++;
      }
      if (given_ == counted_->total()) counted_.reset();
    }
    if (added > 0) return {};
    if (!inbox_.from.isFinished()) return {&inbox_.from};
    stage_.endInput();
    return {};
  }

  std::unique_ptr<BlockSource> makeSource(Worker& worker) override {
    return makeRepeatSource(budget_, stage_.plan().inputs, types_.size(), worker);
  }

 private:
  Phase loadFirst() {
    auto load = [this](Worker&, size_t task) { inbox_.batches[task] = unpark(budget_, inbox_.batches[task]); };
    return {std::min(inbox_.batches.size(), stage_.options().threads), INT32_MAX, load, false};
  }

  void count(BatchPtr batch) {
    Buffer buffer(budget_, (batch->rows + 1) * sizeof(int64_t));
    auto* starts = buffer.data<int64_t>();
    int64_t total = starts[0] = 0;
    widths_ = Buffer(budget_, copied_.empty() ? 0 : batch->rows * sizeof(int64_t), true);
    reader_.forEachBlock({batch, 0, batch->rows, 0}, [&](int64_t start, int64_t rows) {
      auto* counts = static_cast<const int64_t*>(reader_[types_.size() - 1].values({nullptr, rows}));
      for (int64_t row = 0; row < rows; row++)
        starts[start + row + 1] = total = std::min(total + std::clamp<int64_t>(counts[row], 0, kMostRows), kMostRows);
      for (int64_t column : copied_) {
        auto* texts = static_cast<const Text*>(reader_[column].values({nullptr, rows}));
        for (int64_t row = 0; row < rows; row++) widths_.data<int64_t>()[start + row] += texts[row].length;
      }
    });
    rowsIn_ += batch->rows;
    rowsOut_ += total;
    double coming = std::max<double>(inbox_.from.expectedOutput(), rowsIn_);
    stage_.expectedRows =
        coming >= kUnknownRows ? kUnknownRows : std::min<double>(coming * rowsOut_ / rowsIn_, kUnknownRows);
    counted_ = std::make_shared<Counted>(Counted{std::move(batch), std::move(buffer)});
    given_ = parent_ = 0;
  }

  void addStretch() {
    int64_t end = std::min(counted_->total(), given_ + stage_.options().taskRows);
    if (!copied_.empty()) end = endWithinBytes(end);
    auto stretch = std::make_shared<BatchStretch>();
    stretch->counted = counted_;
    stretch->first = given_;
    stage_.addRows(stretch, end - given_);
    given_ = end;
  }

  // A long string that is copied for each of many rows would make the output of one task huge.
  int64_t endWithinBytes(int64_t end) {
    constexpr int64_t kTaskBytes = 2 << 20;
    const auto* starts = counted_->starts.data<int64_t>();
    for (int64_t at = given_, room = std::min<int64_t>(kTaskBytes, stage_.options().spill.taskBytes() / 4);;
         parent_++) {
      int64_t width = widths_.data<int64_t>()[parent_], rows = std::min(starts[parent_ + 1], end) - at;
      if (rows * width > room) return std::max(at + room / width, given_ + 1);
      room -= rows * width;
      if ((at += rows) == end) return end;
    }
  }

  Stage& stage_;
  Inbox& inbox_;
  Budget& budget_;
  const std::vector<ColumnType>& types_;
  RowReader reader_;
  // The string columns that the sink copies whole.
  std::vector<int64_t> copied_;
  // The batch that is being cut into morsels, and the bytes that each of its rows has in those columns.
  std::shared_ptr<const Counted> counted_;
  Buffer widths_;
  // How many rows the morsels have so far, and which row of the batch they have come to.
  int64_t given_ = 0, parent_ = 0;
  double rowsIn_ = 0, rowsOut_ = 0;
};

}  // namespace

std::unique_ptr<Supply> makeRepeatSupply(Stage& stage) { return std::make_unique<RepeatSupply>(stage); }

}  // namespace fuseq
