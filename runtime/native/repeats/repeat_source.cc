#include "repeats/repeat_source.h"

#include "columns/reader.h"

namespace fuseq {
namespace {

// A parent is a row of the batch. Its columns are gathered only when generated code asks for them.
class RepeatSource final : public BlockSource {
 public:
  RepeatSource(Budget& budget, const std::vector<ColumnType>& types, Worker& worker)
      : budget_(budget), worker_(worker), reader_(budget, types), slots_(types.size()) {}

  void open(Morsel& morsel) override {
    auto& stretch = static_cast<const Stretch&>(*morsel.batch);
    const Counted& counted = *stretch.counted;
    reader_.open(*counted.batch);
    starts_ = counted.starts.data<int64_t>();
    first_ = next_ = stretch.first + morsel.start;
    end_ = first_ + morsel.rows;
    position_ = morsel.position;
    parentsEnd_ = std::lower_bound(starts_, starts_ + counted.batch->rows, end_) - starts_;
    parent_ = blockEnd_ = 0;
  }

  int64_t nextBlock() override {
    if (next_ == end_) return 0;
    if (next_ >= starts_[blockEnd_]) seekParents();
    at_ = next_;
    count_ = std::min({BLOCK_ROWS, end_ - at_, starts_[blockEnd_] - at_});
    next_ += count_;
    worker_.firstRow = position_ + at_ - first_;
    listParents();
    return count_;
  }

  int64_t rowsSeen() const override { return next_ - first_; }

  const void* values(size_t column, Selection wanted) override {
    if (column == slots_.size()) return indexes();
    Slot& slot = slots_[column];
    return withTypeOfWidth(reader_[column].type().width(), [&]<typename T>(T) -> const void* {
      return gather(static_cast<const T*>(parentValues(column)), wanted, slot.values);
    });
  }

  const uint8_t* validity(size_t column) override {
    Slot& slot = slots_[column];
    if (!slot.parentValidity) slot.parentValidity = reader_[column].validity();
    return gather(slot.parentValidity, {nullptr, count_}, slot.validity);
  }

  const uint64_t* keyWords(size_t column, Selection wanted) override {
    Slot& slot = slots_[column];
    if (!slot.parentWords) slot.parentWords = reader_[column].keyWords(allParents());
    return gather(slot.parentWords, wanted, slot.words);
  }

  // Each row is tested once, and not once for each of its copies.
  void test(size_t column, StringTest test, Selection wanted, uint8_t* results) override {
    int32_t rows[BLOCK_ROWS] = {};
    int64_t count = 0;
    wanted.forEach([&](int64_t row, int64_t) {
      if (count == 0 || rows[count - 1] != parents_[row]) rows[count++] = parents_[row];
    });
    alignas(64) uint8_t passed[BLOCK_ROWS + MAX_LANES];
    test(&worker_, parentValues(column), rows, count, passed);
    wanted.forEach([&](int64_t row, int64_t) { results[row] = passed[parents_[row]]; });
  }

 private:
  // What is gathered of a column, and what is loaded of it for the block of parents.
  struct Slot {
    Buffer values{}, validity{}, words{};
    const void* parentValues = nullptr;
    const uint8_t* parentValidity = nullptr;
    const uint64_t* parentWords = nullptr;
  };

  // Stores of a fixed size spare a short run its mispredicted loop.
  static constexpr int64_t kStride = 16;

  Selection allParents() const { return {nullptr, blockEnd_ - blockStart_}; }

  void seekParents() {
    parent_ = blockStart_ = std::upper_bound(starts_ + parent_, starts_ + parentsEnd_, next_) - starts_ - 1;
    blockEnd_ = std::min(blockStart_ + BLOCK_ROWS, parentsEnd_);
    reader_.seek(blockStart_, blockEnd_ - blockStart_);
    for (Slot& slot : slots_) {
      slot.parentValues = nullptr;
      slot.parentValidity = nullptr;
      slot.parentWords = nullptr;
    }
  }

  void listParents() {
    for (int64_t row = 0;; parent_++) {
      int64_t end = std::min(starts_[parent_ + 1] - at_, count_);
      auto parent = static_cast<int32_t>(parent_ - blockStart_);
      do {
        std::fill_n(parents_ + row, kStride, parent);
      } while ((row += kStride) < end);
      if ((row = end) == count_) return;
    }
  }

  const int64_t* indexes() {
    const int64_t* __restrict starts = starts_ + blockStart_;
    for (int64_t row = 0, at = at_, count = count_; row < count; row++)
      indexes_[row] = at + row - starts[parents_[row]];
    return indexes_;
  }

  const void* parentValues(size_t column) {
    Slot& slot = slots_[column];
    return slot.parentValues ? slot.parentValues : slot.parentValues = reader_[column].values(allParents());
  }

  template <typename T>
  const T* gather(const T* from, Selection wanted, Buffer& buffer) {
    T* __restrict out = buffer.reserve<T>(budget_, BLOCK_ROWS * sizeof(T));
    wanted.forEach([&](int64_t row, int64_t) { out[row] = from[parents_[row]]; });
    return out;
  }

  Budget& budget_;
  Worker& worker_;
  RowReader reader_;
  std::vector<Slot> slots_;
  const int64_t* starts_ = nullptr;
  int64_t position_ = 0;
  // Among the rows that come out of the batch: the morsel, the block, and where the next starts.
  int64_t first_ = 0, end_ = 0, at_ = 0, count_ = 0, next_ = 0;
  // Among the rows of the batch: the latest that was repeated, the block that is read, and the end of the morsel's.
  int64_t parent_ = 0, blockStart_ = 0, blockEnd_ = 0, parentsEnd_ = 0;
  alignas(64) int32_t parents_[BLOCK_ROWS + kStride];
  alignas(64) int64_t indexes_[BLOCK_ROWS] = {};
};

}  // namespace

std::unique_ptr<BlockSource> makeRepeatSource(Budget& budget, const std::vector<ColumnType>& types, Worker& worker) {
  return std::make_unique<RepeatSource>(budget, types, worker);
}

}  // namespace fuseq
