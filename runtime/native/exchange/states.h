#pragma once

#include "columns/morsel.h"

namespace fuseq {

// The columns of a batch of a sink's partial states: `key`, and `state`, which has the layout of Binary.
inline std::vector<ColumnType> stateColumnTypes() { return {{Kind::u64, false}, {Kind::string, false}}; }

[[noreturn]] inline void badState() { badInput(-1, "a partial state is damaged, or is not of this stage"); }

// Makes batches of states, of about `batchBytes` each, and appends them to `batches`.
class StateWriter {
 public:
  StateWriter(Budget& budget, std::vector<BatchPtr>& batches, size_t batchBytes = 1 << 20)
      : budget_(budget), batches_(batches), batchBytes_(batchBytes) {}

  // Gives the place for a state's bytes, which must all be set before the next call.
  uint8_t* add(uint64_t key, size_t bytes) {
    if (bytes > INT32_MAX) throw Failure{.kind = Failure::Kind::memoryLimit};
    if (used_ + 12 * rows_ + bytes > batchBytes_) flush();
    keys_.reserve<uint64_t>(budget_, 8 * (rows_ + 1), 8 * rows_)[rows_] = key;
    int32_t* offsets = offsets_.reserve<int32_t>(budget_, 4 * (rows_ + 2), 4 * rows_);
    uint8_t* place = data_.reserve(budget_, used_ + bytes + STRING_PADDING, used_) + used_;
    offsets[rows_] = used_;
    offsets[++rows_] = used_ += bytes;
    return place;
  }

  // Must follow the last state.
  void flush() {
    if (rows_ == 0) return;
    memset(data_.data() + used_, 0, STRING_PADDING);
    auto batch = std::make_shared<Batch>();
    batch->rows = rows_;
    batch->columns.push_back({Layout::u64, batch->rows, {keys_.data(), 8 * rows_}});
    batch->columns.push_back({Layout::binary, batch->rows, {offsets_.data(), 4 * (rows_ + 1)}});
    batch->columns[1].data.push_back({data_.data(), used_ + STRING_PADDING});
    batch->owned.push_back({std::move(keys_), {}, {}});
    batch->owned.push_back({std::move(offsets_), {}, std::move(data_)});
    batches_.push_back(std::move(batch));
    rows_ = used_ = 0;
  }

 private:
  Budget& budget_;
  std::vector<BatchPtr>& batches_;
  const size_t batchBytes_;
  Buffer keys_, offsets_, data_;
  size_t rows_ = 0, used_ = 0;
};

// The states of a morsel, whose batch is in memory and may have come from anywhere. They have no padding or alignment.
class StateReader {
 public:
  explicit StateReader(const Morsel& morsel) : start_(morsel.start), rows_(morsel.rows) {
    if (!morsel.batch || morsel.batch->columns.size() != 2) badState();
    keys_ = &morsel.batch->columns[0];
    states_ = &morsel.batch->columns[1];
    bool isBinary = states_->layout == Layout::binary || states_->layout == Layout::largeBinary;
    if (keys_->layout != Layout::u64 || !isBinary || keys_->dictionary || states_->dictionary) badState();
    keys_->checkSizes(start_ + rows_);
    states_->checkSizes(start_ + rows_);
  }

  int64_t size() const { return rows_; }
  uint64_t key(int64_t index) const { return *keys_->valuesAt<uint64_t>(start_ + index); }
  Bytes state(int64_t index) const {
    uint64_t begin = offsetAt(start_ + index), end = offsetAt(start_ + index + 1);
    if (begin > end || end > states_->data[0].size()) badState();
    return states_->data[0].subspan(begin, end - begin);
  }

 private:
  int64_t offsetAt(int64_t row) const {
    return states_->layout == Layout::binary ? *states_->valuesAt<int32_t>(row) : *states_->valuesAt<int64_t>(row);
  }

  const Column *keys_, *states_;
  int64_t start_, rows_;
};

// Takes the parts of one state in turn, and fails rather than pass its end.
class StateCursor {
 public:
  explicit StateCursor(Bytes state) : rest_(state) {}

  Bytes take(uint64_t bytes) {
    if (bytes > rest_.size()) badState();
    return std::exchange(rest_, rest_.subspan(bytes)).first(bytes);
  }
  template <typename T>
  T take() {
    return loadUnaligned<T>(take(sizeof(T)).data());
  }
  size_t left() const { return rest_.size(); }

 private:
  Bytes rest_;
};

}  // namespace fuseq
