#include "repeats/repeat_source.h"

#include "columns/reader.h"
#include "columns/strings.h"
#include "repeats/elements.h"

namespace fuseq {
namespace {

// A parent is a row of the batch. Its columns are gathered only when generated code asks for them.
class RepeatSource final : public BlockSource {
 public:
  RepeatSource(Budget& budget, const std::vector<ColumnType>& inputs, size_t stored, Worker& worker)
      : budget_(budget), worker_(worker), reader_(budget, {inputs.begin(), inputs.begin() + stored}), slots_(stored) {
    for (size_t column = stored + 1; column < inputs.size(); column++) {
      size_t list = stored - 1 - (inputs.size() - column);
      exploded_.push_back({list, std::make_unique<Elements>(inputs[list], inputs[column])});
    }
  }

  void open(Morsel& morsel) override {
    auto& stretch = static_cast<const BatchStretch&>(*morsel.batch);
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
    listRuns();
    for (Exploded& each : exploded_) each.isLoaded = false;
    return count_;
  }

  int64_t rowsSeen() const override { return next_ - first_; }

  const void* values(size_t column, Selection) override {
    if (column > slots_.size()) return elementsOf(column).values();
    if (column == slots_.size()) return fill(indexes_, [](RowRun run, int64_t offset) { return run.first + offset; });
    return withTypeOfWidth(reader_[column].type().width(), [&]<typename T>(T) -> const void* {
      return gather(static_cast<const T*>(parentValues(column)), slots_[column].values);
    });
  }

  const uint8_t* validity(size_t column) override {
    if (column > slots_.size()) return elementsOf(column).validity();
    Slot& slot = slots_[column];
    if (!slot.parentValidity) slot.parentValidity = reader_[column].validity();
    return gather(slot.parentValidity, slot.validity);
  }

  const uint64_t* keyWords(size_t column, Selection wanted) override {
    if (column > slots_.size()) {
      auto* texts = static_cast<const Text*>(elementsOf(column).values());
      auto* out = exploded_[column - slots_.size() - 1].words.reserve<uint64_t>(budget_, BLOCK_ROWS * 8);
      wanted.forEach([&](int64_t row, int64_t) { out[row] = keyWord(texts[row]); });
      return out;
    }
    Slot& slot = slots_[column];
    if (!slot.parentWords) slot.parentWords = reader_[column].keyWords(allParents());
    return gather(slot.parentWords, slot.words);
  }

  // A parent is tested once, and not once for each of its copies.
  void test(size_t column, StringTest test, Selection wanted, uint8_t* results) override {
    if (column > slots_.size()) return test(&worker_, elementsOf(column).values(), wanted.rows, wanted.count, results);
    int32_t parents[BLOCK_ROWS] = {};
    std::ranges::transform(runs(), parents, &RowRun::parent);
    alignas(64) uint8_t passed[BLOCK_ROWS + MAX_LANES];
    test(&worker_, parentValues(column), parents, runCount_, passed);
    memcpy(results, gather(passed, tested_), count_);
  }

 private:
  struct Exploded {
    size_t list;
    std::unique_ptr<Elements> elements;
    bool isLoaded = false;
    Buffer words{};
  };

  // What is gathered of a column, and what is loaded of it for the block of parents.
  struct Slot {
    Buffer values{}, validity{}, words{};
    const void* parentValues = nullptr;
    const uint8_t* parentValidity = nullptr;
    const uint64_t* parentWords = nullptr;
  };

  static constexpr int64_t kStride = 8;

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

  void listRuns() {
    runCount_ = 0;
    for (int64_t at = at_;; parent_++) {
      int64_t end = std::min(starts_[parent_ + 1], next_);
      runs_[runCount_] = {static_cast<int32_t>(parent_ - blockStart_), static_cast<int32_t>(end - at),
                          at - starts_[parent_]};
      runCount_ += end > at;
      if ((at = end) == next_) return;
    }
  }

  std::span<const RowRun> runs() const { return {runs_, runCount_}; }

  // Sets each row to `valueOf(run, offset)`. Stores of a fixed size spare a short run its mispredicted loop.
  template <typename T, typename ValueOf>
  const T* fill(T* __restrict out, ValueOf valueOf) const {
    T* next = out;
    for (const RowRun run : runs()) {
      for (int64_t done = 0; done < run.rows; done += kStride) {
        for (int64_t lane = 0; lane < kStride; lane++) next[done + lane] = valueOf(run, done + lane);
      }
      next += run.rows;
    }
    return out;
  }

  const Elements& elementsOf(size_t column) {
    Exploded& exploded = exploded_[column - slots_.size() - 1];
    if (!std::exchange(exploded.isLoaded, true))
      exploded.elements->load(static_cast<const Text*>(parentValues(exploded.list)), runs());
    return *exploded.elements;
  }

  const void* parentValues(size_t column) {
    Slot& slot = slots_[column];
    return slot.parentValues ? slot.parentValues : slot.parentValues = reader_[column].values(allParents());
  }

  template <typename T>
  const T* gather(const T* from, Buffer& buffer) {
    return fill(buffer.reserve<T>(budget_, (BLOCK_ROWS + kStride) * sizeof(T)),
                [from](RowRun run, int64_t) { return from[run.parent]; });
  }

  Budget& budget_;
  Worker& worker_;
  RowReader reader_;
  std::vector<Slot> slots_;
  std::vector<Exploded> exploded_;
  const int64_t* starts_ = nullptr;
  int64_t position_ = 0;
  // Among the rows that come out of the batch: the morsel, the block, and where the next starts.
  int64_t first_ = 0, end_ = 0, at_ = 0, count_ = 0, next_ = 0;
  // Among the rows of the batch: the latest that was repeated, the block that is read, and the end of the morsel's.
  int64_t parent_ = 0, blockStart_ = 0, blockEnd_ = 0, parentsEnd_ = 0;
  RowRun runs_[BLOCK_ROWS];
  size_t runCount_ = 0;
  Buffer tested_;
  alignas(64) int64_t indexes_[BLOCK_ROWS + kStride] = {};
};

}  // namespace

std::unique_ptr<BlockSource> makeRepeatSource(Budget& budget, const std::vector<ColumnType>& inputs, size_t stored,
                                              Worker& worker) {
  return std::make_unique<RepeatSource>(budget, inputs, stored, worker);
}

}  // namespace fuseq
