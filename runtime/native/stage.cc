#include "stage.h"

#include <algorithm>

#include "columns/dictionary.h"

namespace fuseq {
namespace {

constexpr size_t kPacedTasksPerThread = 4;

std::unique_ptr<Sink> makeSink(const SinkSetup& setup) {
  switch (setup.plan.sink) {
    case SinkKind::reduce: return makeReduceSink(setup);
    case SinkKind::group: return makeGroupSink(setup);
    case SinkKind::sort: return makeSortSink(setup);
    case SinkKind::window: return makeWindowSink(setup);
    default: return nullptr;
  }
}

// Long strings and large dictionaries make few rows slow.
int64_t workOf(const Morsel& morsel) {
  constexpr int64_t kBytesPerRow = 32;
  int64_t work = morsel.rows;
  for (const Column& column : morsel.batch->columns) {
    if (column.dictionary) work += column.dictionary->size();
    if (column.layout == Layout::utf8) {
      work += std::abs(int64_t{*column.valuesAt<int32_t>(morsel.start + morsel.rows)} -
                       *column.valuesAt<int32_t>(morsel.start)) /
              kBytesPerRow;
    } else {
      for (Bytes data : column.data) work += data.size() / kBytesPerRow;
    }
  }
  return work;
}

}  // namespace

Stage::Stage(const StageSetup& setup)
    : setup_(setup), sink_(makeSink(setup)), workers_(setup.threads), rowsWanted_(setup.limit) {
  if (rowsWanted_ == 0) finish();
}

void Stage::addInput(const BatchPtr& batch) {
  if (finished_ || batch->rows == 0) return;
  // Even pieces, of whole blocks where they are large enough.
  int64_t pieces = (batch->rows + setup_.taskRows - 1) / setup_.taskRows;
  int64_t size = (batch->rows + pieces - 1) / pieces;
  size = std::min((size + BLOCK_ROWS - 1) / BLOCK_ROWS * BLOCK_ROWS, setup_.taskRows);
  for (int64_t start = 0; start < batch->rows; start += size) {
    morsels_.push_back({batch, start, std::min(size, batch->rows - start), rowsIn_ + start});
  }
  rowsIn_ += batch->rows;
}

std::optional<Wave> Stage::beginWave() {
  size_t paced = setup_.paced ? kPacedTasksPerThread * setup_.threads : SIZE_MAX;
  Wave wave{};
  if (!morsels_.empty()) {
    wave.tasks = sink_ ? morsels_.size() : std::min(morsels_.size(), paced);
    for (size_t task = 0; task < wave.tasks; task++) wave.work += workOf(morsels_[task]);
  } else {
    while (!phase_ || phaseTasksDone_ == phase_->tasks) {
      phase_ = sink_ ? sink_->nextPhase() : std::nullopt;
      phaseTasksDone_ = 0;
      if (phase_) continue;
      finish();
      return std::nullopt;
    }
    wave = {std::min(phase_->tasks - phaseTasksDone_, phase_->emits ? paced : SIZE_MAX), phase_->work};
  }
  results_.assign(wave.tasks, {});
  return wave;
}

void Stage::runTask(size_t task, size_t slot, const std::atomic<bool>& stop) {
  auto& worker = workers_[slot];
  if (!worker) worker = std::make_unique<Worker>(setup_.budget, setup_.plan, slot, setup_.parameters, stop);
  if (phase_) {
    phase_->run(*worker, phaseTasksDone_ + task);
  } else {
    if (sink_) sink_->attach(*worker);
    worker->consume(morsels_[task], rowsWanted_);
  }
  results_[task] = worker->output.finish();
}

void Stage::endWave(size_t tasks) {
  for (size_t task = 0; task < tasks; task++) {
    for (BatchPtr& batch : results_[task]) {
      batch->rows = std::min(batch->rows, rowsWanted_);
      rowsWanted_ -= batch->rows;
      if (batch->rows > 0) output.push_back(std::move(batch));
    }
  }
  if (phase_) {
    phaseTasksDone_ += tasks;
  } else {
    morsels_.erase(morsels_.begin(), morsels_.begin() + tasks);
  }
  results_.clear();
  if (rowsWanted_ == 0) finish();
}

void Stage::finish() {
  finished_ = true;
  phase_.reset();
  morsels_.clear();
  workers_.clear();
  sink_.reset();
}

}  // namespace fuseq
