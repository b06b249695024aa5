#include "exchange/positions.h"

#include <deque>

#include "columns/reader.h"

namespace fuseq {
namespace {

// Rows in order of position, which are read a block at a time.
class Strand {
 public:
  Strand(Budget& budget, const std::vector<ColumnType>& types)
      : arrays(2 * types.size()), types_(types), reader_(budget, types) {}

  std::deque<Morsel> morsels;
  // The block: the values and the validity of each column.
  std::vector<const void*> arrays;
  int64_t row = 0, rows = 0;

  int64_t position() const { return static_cast<const int64_t*>(arrays[arrays.size() - 2])[row]; }

  // Says whether there was another block.
  bool load() {
    if (!morsels.empty() && morsels.front().rows == 0) morsels.pop_front();
    if (morsels.empty()) return false;
    Morsel& morsel = morsels.front();
    row = 0;
    rows = std::min(morsel.rows, BLOCK_ROWS);
    reader_.open(*morsel.batch);
    reader_.seek(morsel.start, rows);
    for (size_t column = 0; column < types_.size(); column++) {
      arrays[2 * column] = reader_[column].values({nullptr, rows});
      arrays[2 * column + 1] = types_[column].nullable ? reader_[column].validity() : nullptr;
    }
    morsel.start += rows;
    morsel.rows -= rows;
    return true;
  }

 private:
  const std::vector<ColumnType>& types_;
  RowReader reader_;
};

class PositionSink final : public Sink {
 public:
  explicit PositionSink(const SinkSetup& setup)
      : budget_(setup.budget),
        plan_(setup.plan),
        taskRows_(setup.taskRows),
        ends_(budget_, plan_.inputs.back()),
        gathered_(2 * plan_.outputs.size()) {
    if (setup.threads != 1) throw std::logic_error("positions are merged on one thread");
  }

  void attach(Worker&) override {}

  void absorb(Worker&, const Morsel& morsel) override {
    ends_.open(morsel.batch->columns.back());
    if (strands_.empty() || positionAt(morsel.start) < latest_) strands_.emplace_back(budget_, plan_.inputs);
    latest_ = positionAt(morsel.start + morsel.rows - 1);
    strands_.back().morsels.push_back(morsel);
    rowsLeft_ += morsel.rows;
  }

  std::optional<Phase> nextPhase() override {
    if (rowsLeft_ == 0) return std::nullopt;
    int64_t rows = std::min(rowsLeft_, taskRows_);
    rowsLeft_ -= rows;
    return Phase{1, rows, [this, rows](Worker& worker, size_t) { merge(worker, rows); }};
  }

 private:
  struct Head {
    int64_t position;
    Strand* strand;
  };
  struct Pick {
    const void* const* arrays;
    int64_t row;
  };

  static bool isLater(const Head& a, const Head& b) { return a.position > b.position; }

  int64_t positionAt(int64_t row) {
    ends_.seek(row, 1);
    return *static_cast<const int64_t*>(ends_.values({nullptr, 1}));
  }

  void enqueue(Strand& strand) {
    heads_.push_back({strand.position(), &strand});
    std::ranges::push_heap(heads_, isLater);
  }

  void merge(Worker& worker, int64_t rows) {
    if (heads_.empty()) {
      for (Strand& strand : strands_) {
        if (strand.load()) enqueue(strand);
      }
    }
    Pick picks[BLOCK_ROWS];
    for (int64_t done = 0, count = 0; done < rows;) {
      std::ranges::pop_heap(heads_, isLater);
      Strand& strand = *heads_.back().strand;
      heads_.pop_back();
      picks[count++] = {strand.arrays.data(), strand.row++};
      // Loading a strand's next block ends the life of the one that these rows are in.
      bool isSpent = strand.row == strand.rows;
      if (++done == rows || count == BLOCK_ROWS || isSpent) emit(worker, picks, std::exchange(count, 0), rows);
      if (!isSpent || strand.load()) enqueue(strand);
    }
  }

  void emit(Worker& worker, const Pick* picks, int64_t count, int64_t expectedRows) {
    worker.checkStop();
    std::vector<const void*> arrays(gathered_.size());
    for (size_t index = 0; index < arrays.size(); index++) {
      const ColumnType& type = plan_.outputs[index / 2];
      bool isValidity = index % 2 == 1;
      if (isValidity && !type.nullable) continue;
      withTypeOfWidth(isValidity ? 1 : type.width(), [&]<typename T>(T) {
        T* out = gathered_[index].reserve<T>(budget_, BLOCK_ROWS * sizeof(T));
        for (int64_t i = 0; i < count; i++) out[i] = static_cast<const T*>(picks[i].arrays[index])[picks[i].row];
        arrays[index] = out;
      });
    }
    worker.output.append({nullptr, count}, arrays.data(), expectedRows);
  }

  Budget& budget_;
  const StagePlan& plan_;
  const int64_t taskRows_;
  ColumnReader ends_;
  std::deque<Strand> strands_;
  std::vector<Head> heads_;
  std::vector<Buffer> gathered_;
  int64_t latest_ = 0;
  int64_t rowsLeft_ = 0;
};

}  // namespace

std::unique_ptr<Sink> makePositionSink(const SinkSetup& setup) { return std::make_unique<PositionSink>(setup); }

}  // namespace fuseq
