#include "stage.h"

#include <algorithm>

#include "columns/dictionary.h"
#include "columns/nested.h"
#include "exchange/positions.h"
#include "profiling/figures.h"
#include "repeats/repeat_supply.h"
#include "sinks/flowing_window.h"
#include "spill/parked.h"
#include "spill/sizing.h"
#include "spill/space.h"
#include "values/packing.h"
#include "values/unpack.h"

namespace fuseq {
namespace {

constexpr size_t kPacedTasksPerThread = 4;
constexpr int64_t kSurelyPooledWork = 1 << 16;
constexpr int64_t kFewestSplitRows = 8 * BLOCK_ROWS;

std::unique_ptr<Sink> makeSink(const StageOptions& options, const SinkSetup& setup) {
  if (FlowingWindow::suits(options)) return std::make_unique<FlowingWindow>(setup);
  if (setup.share.mergesPositions) return makePositionSink(setup);
  switch (setup.plan.sink) {
    case SinkKind::reduce: return makeReduceSink(setup);
    case SinkKind::group: return makeGroupSink(setup);
    case SinkKind::sort: return makeSortSink(setup);
    case SinkKind::window: return makeWindowSink(setup);
    default: return nullptr;
  }
}

// A row with a list stands for many, so a stage that hands them to another holds fewer at once.
bool givesLists(const StagePlan& plan) {
  auto isList = [](const ColumnType& type) { return means(type, Meaning::list); };
  return plan.sink == SinkKind::collect && std::ranges::any_of(plan.outputs, isList);
}

// How many rows of this size a task of a join should give. The size is -1 until one has run.
int64_t rowsToGive(const StageOptions& options, double rowBytes) {
  double tasks = kPacedTasksPerThread * options.threads;
  if (rowBytes < 0 && !needsTrial(options, tasks * options.taskRows)) return options.taskRows;
  double rows = rowBytes < 0 ? 0 : options.spill.waveBytes() / (tasks * rowBytes);
  return std::min<double>(std::max<double>(rows, BLOCK_ROWS), options.taskRows);
}

// Long strings and large dictionaries make few rows slow.
int64_t workOf(const Morsel& morsel) {
  constexpr int64_t kBytesPerRow = 32;
  // A read may block, so it stays off the calling thread.
  if (morsel.piece) return INT32_MAX;
  int64_t work = morsel.rows;
  if (!morsel.batch) return work;
  for (const Column& column : morsel.batch->columns) {
    if (column.dictionary) work += column.dictionary->size();
    if (column.layout == Layout::utf8 || column.layout == Layout::binary) {
      work += std::abs(int64_t{*column.valuesAt<int32_t>(morsel.start + morsel.rows)} -
                       *column.valuesAt<int32_t>(morsel.start)) /
              kBytesPerRow;
    } else if (column.layout == Layout::texts) {
      work += bitsOf(column, morsel.start, std::min(morsel.rows, kFewestSplitRows)) / 8 / kBytesPerRow;
    } else if (hasChildren(column.layout) || column.layout == Layout::fixedBinary) {
      work += bytesHeld(column) / kBytesPerRow;
    } else {
      for (Bytes data : column.data) work += data.size() / kBytesPerRow;
    }
  }
  return work;
}

}  // namespace

Stage::Stage(const StageOptions& options, std::deque<Stage>& stages)
    : index(stages.size()), options_(options), workers_(options.threads) {
  if (options.accelerator) offload_ = options.accelerator->offload(*this);
  if (!offload_)
    sink_ = makeSink(options, {options.budget, plan(), options.threads, options.limit, options.taskRows, expectedRows,
                               options.figures, &options.spill, options.share});
  for (size_t upstream : plan().upstreams) {
    Inbox& inbox = inboxes.emplace_back(Inbox{stages[upstream], plan().join.has_value()});
    if (plan().source != SourceKind::mapped) stages[upstream].readers_.push_back(&inbox);
    tableRows_ = std::min(tableRows_ + stages[upstream].tableRows_, kUnknownRows);
  }
  switch (plan().source) {
    case SourceKind::table: expectedRows = tableRows_ = options.table.rows; break;
    case SourceKind::mapped: expectedRows = tableRows_; break;
    case SourceKind::stages: supply_ = makeConcatSupply(*this); break;
    case SourceKind::repeat: supply_ = makeRepeatSupply(*this); break;
    case SourceKind::join: supply_ = offload_ ? offload_->makeJoinSupply(stages) : makeJoinSupply(*this, stages);
  }
}

int64_t Stage::smallestFiltered() const {
  int64_t smallest = plan().dropsRows || !filters_.empty() ? tableRows_ : INT64_MAX;
  // The search ends at a stage that several read, or it could take exponential time.
  for (const Inbox& inbox : inboxes) {
    const Stage& from = inbox.from;
    smallest = std::min(smallest, from.readers_.size() > 1 ? from.tableRows_ : from.smallestFiltered());
  }
  return smallest;
}

int64_t Stage::expectedOutput() const {
  if (finished_) return rowsOut_;
  if (sink_ && !FlowingWindow::of(sink_)) return std::max(phase_ ? phase_->work : 0, rowsOut_);
  if (expectedRows >= kUnknownRows || rowsDone_ == 0) return expectedRows;
  return std::min<double>(static_cast<double>(rowsOut_) / rowsDone_ * std::max(expectedRows, rowsIn_), kUnknownRows);
}

Stage::Intake Stage::intake() const {
  const StageFigures& figures = *options_.figures;
  if (readsTable()) return {progress.read, figures.bitsIn};
  if (finished_) return {figures.rowsFromStages, figures.bitsFromStages};
  Intake sum = {0, 0};
  for (const Inbox& inbox : inboxes) {
    sum.rows += inbox.from.rowsOut_;
    sum.bits += inbox.from.options_.figures->bitsOut;
  }
  return sum;
}

StageFigures* Stage::byteFigures() const {
  return options_.figures && options_.figures->countsBytes ? options_.figures : nullptr;
}

void Stage::addTableBatch(const BatchPtr& batch) {
  batch->lasts = options_.table.lasts;
  addBatch(batch);
}

void Stage::addBatch(const BatchPtr& batch) {
  bool mustWait = batch->parked || !morsels_.empty() || !waiting_.empty();
  if (!plan().forwards || !batch->lasts || !filters_.empty() || mustWait) return addRows(batch, batch->rows);
  auto view = std::make_shared<Batch>();
  view->rows = batch->rows;
  view->owner = batch;
  for (size_t column : *plan().forwards) view->columns.push_back(batch->columns[column]);
  rowsIn_ += batch->rows;
  rowsDone_ += batch->rows;
  progress.positions = rowsIn_;
  progress.read += batch->rows;
  if (options_.figures) options_.figures->rowsForwarded += batch->rows;
  if (StageFigures* figures = byteFigures()) figures->bitsIn += bitsOf(*batch, 0, batch->rows);
  publish(std::move(view));
}

void Stage::addRows(const BatchPtr& batch, int64_t rows) {
  Morsel whole = {batch, 0, rows, std::exchange(rowsIn_, rowsIn_ + rows)};
  if (finished_) return;
  if (waiting_.empty() && !(batch && batch->parked)) return addMorsels(whole);
  waiting_.push_back(std::move(whole));
}

void Stage::addMorsels(const Morsel& whole) {
  int64_t most = !readers_.empty() && givesLists(plan()) ? kFewestSplitRows : INT64_MAX;
  splitInto(morsels_, whole, std::min(most, options_.taskRows));
}

void Stage::addFilter(ColumnFilter filter, size_t join) {
  if (options_.figures) {
    filter.figures = &options_.figures->filters.emplace_back();
    filter.figures->join = join;
    filter.figures->isBloom = filter.keys->isBloom();
  }
  std::lock_guard lock(filtersMutex_);
  filters_.push_back(std::move(filter));
}

std::vector<ColumnFilter> Stage::filters() const {
  std::lock_guard lock(filtersMutex_);
  return filters_;
}

void Stage::refillFromFiles() {
  Pieces pieces;
  phase_ = reading_->refill(pieces);
  for (auto& piece : pieces) {
    if (piece->rows > 0) morsels_.push_back({.start = 0, .rows = piece->rows, .position = rowsIn_, .piece = piece});
    rowsIn_ += piece->rows;
  }
  if (!phase_ && pieces.empty()) reading_ = nullptr;
}

// While few of its rows come out, a stage can run further ahead without holding more.
size_t Stage::pace() const {
  if (!options_.paced) return SIZE_MAX;
  bool hasLargePieces = !morsels_.empty() && morsels_[0].piece && morsels_[0].rows > 4 * kFewestSplitRows;
  if (hasLargePieces && !readers_.empty() && givesLists(plan())) return options_.threads;
  bool givesFew = !readers_.empty() && options_.limit == INT64_MAX && 4 * rowsOut_ < rowsDone_;
  return kPacedTasksPerThread * options_.threads * (givesFew ? 4 : 1);
}

Demand Stage::step() {
  if (options_.limit == 0) {
    finish();
    return {};
  }
  if (phase_ && phaseTasksDone_ < phase_->tasks) {
    results_.assign(std::min(phase_->tasks - phaseTasksDone_,
                             phase_->emits ? std::min(pace(), phaseTasksWithinMemory()) : SIZE_MAX),
                    {});
    return {.wave = Wave{results_.size(), phase_->work}};
  }
  phase_.reset();
  phaseTasksDone_ = 0;
  if (offload_ && stepOffload()) return {};
  if (FlowingWindow::of(sink_) && (phase_ = sink_->nextPhase())) return {};
  if (!morsels_.empty()) return {.wave = waveOfMorsels()};
  if (!waiting_.empty()) {
    admitWaiting();
    return {};
  }
  if (reading_) {
    // Even if that gives nothing, the stage is asked again, as another device must hear that the files are over.
    refillFromFiles();
    return {};
  }
  if (!inputEnded_) {
    if (plan().source == SourceKind::mapped) {
      Stage& from = inboxes[0].from;
      if (from.output.empty() && !from.finished_) return {&from};
      expectedRows = from.expectedOutput();
    }
    if (!supply_) return {.needsTable = true};
    Need need = supply_->refill();
    phase_ = std::move(need.phase);
    return {need.stage};
  }
  if (sink_) phase_ = sink_->nextPhase();
  if (!phase_) finish();
  return {};
}

// Says whether the stage got further.
bool Stage::stepOffload() {
  int64_t earlierRows = rowsOut_;
  phase_ = offload_->nextPhase(morsels_, reading_ || !waiting_.empty() ? InputState::moreAtHand
                                         : inputEnded_                 ? InputState::ended
                                                                       : InputState::moreToAsk);
  if (rowsOut_ == options_.limit) finish();
  return phase_ || rowsOut_ > earlierRows;
}

Wave Stage::waveOfMorsels() {
  int64_t fanOut = supply_ ? supply_->fanOut() : 1;
  // A few large morsels would leave threads idle.
  size_t enough = kPacedTasksPerThread * options_.threads;
  if (options_.threads > 1 && morsels_.size() < enough) {
    int64_t rows = 0;
    for (const Morsel& morsel : morsels_) rows += morsel.rows;
    int64_t size = std::max<int64_t>(rows / enough, fanOut > 1 ? BLOCK_ROWS : kFewestSplitRows);
    for (Morsel& morsel : std::exchange(morsels_, {})) {
      if (morsel.unfinished || morsel.piece || morsel.rows < 2 * size) {
        morsels_.push_back(std::move(morsel));
      } else {
        splitInto(morsels_, morsel, size + BLOCK_ROWS);
      }
    }
  }
  decideLending();
  const FlowingWindow* flowing = FlowingWindow::of(sink_);
  Wave wave = {sink_ && !flowing ? morsels_.size() : tasksWithinMemory(flowing ? flowing->waveOf(morsels_) : pace()),
               0};
  for (size_t task = 0; task < wave.tasks; task++) {
    // It costs cache misses, and matters only while the wave might run on the calling thread.
    wave.work += wave.work < kSurelyPooledWork ? workOf(morsels_[task]) : morsels_[task].rows;
    if (morsels_[task].piece) wave.mostThreads = std::min(wave.mostThreads, morsels_[task].piece->mostThreads);
  }
  wave.work = std::min<double>(static_cast<double>(wave.work) * fanOut, kUnknownRows);
  results_.assign(wave.tasks, {});
  return wave;
}

void Stage::runTask(size_t task, size_t slot, const std::atomic<bool>& stop) {
  auto& worker = workers_[slot];
  if (!worker) worker = std::make_unique<Worker>(options_.budget, plan(), slot, options_.parameters, stop);
  if (phase_) {
    phase_->run(*worker, phaseTasksDone_ + task);
  } else if (options_.share.takesStates) {
    sink_->attach(*worker);
    sink_->absorb(*worker, morsels_[task]);
    progress.positions = progress.read += morsels_[task].rows;
  } else {
    worker->base = options_.share.base;
    sourceOf(*worker);
    if (sink_) sink_->attach(*worker);
    bool mayStop = options_.paced && !sink_ && plan().join && !plan().join->ordered && supply_->fanOut() > 1;
    worker->output.lender.mayBeKept = lends_ && morsels_[task].batch && morsels_[task].batch->lasts;
    try {
      worker->consume(morsels_[task], rowsWanted(), mayStop ? rowsToGive(options_, rowBytes_) : options_.taskRows);
    } catch (Failure& failure) {
      if (morsels_[task].piece && failure.kind == Failure::Kind::input)
        static_cast<ScanSource&>(worker->source()).locate(failure);
      throw;
    }
    if (readsTable()) progress.read += worker->source().rowsSeen();
    progress.positions = plan().join && !plan().join->ordered ? worker->endPosition : rowsIn_;
  }
  results_[task] = worker->output.finish();
  for (BatchPtr& batch : results_[task]) prepareOutput(*batch);
  for (BatchPtr& batch : std::exchange(worker->madeBatches, {})) results_[task].push_back(std::move(batch));
}

BlockSource& Stage::sourceOf(Worker& worker) {
  if (!worker.blocks && supply_) worker.blocks = supply_->makeSource(worker);
  if (!worker.blocks)
    worker.blocks =
        std::make_unique<ScanSource>(options_.budget, plan(), worker, filters_, readsTable() ? byteFigures() : nullptr);
  return *worker.blocks;
}

void Stage::prepareOutput(Batch& batch) const {
  if (readers_.empty() && unpacksOutput) unpackBatch(options_.budget, batch, plan().outputs);
}

void Stage::endWave(size_t tasks) {
  if (options_.paced) measureOutput(tasks);
  for (size_t task = 0; task < tasks; task++) {
    for (const BatchPtr& batch : results_[task]) {
      publish(batch);
      if (StageFigures* figures = byteFigures(); figures && !phase_ && morsels_[task].batch)
        figures->bitsOut += bitsOfAliases(*batch, *morsels_[task].batch);
    }
  }
  results_.clear();
  if (phase_) {
    phaseTasksDone_ += tasks;
  } else {
    auto isDone = [](const Morsel& morsel) { return !morsel.unfinished; };
    auto end = morsels_.begin() + tasks;
    for (auto morsel = morsels_.begin(); morsel != end; ++morsel) rowsDone_ += isDone(*morsel) ? morsel->rows : 0;
    morsels_.erase(std::remove_if(morsels_.begin(), end, isDone), end);
  }
  if (rowsOut_ == options_.limit) finish();
}

void Stage::publish(BatchPtr batch) {
  batch->rows = std::min(batch->rows, rowsWanted());
  if (batch->rows == 0) return;
  progress.given = rowsOut_ += batch->rows;
  if (StageFigures* figures = byteFigures()) figures->bitsOut += bitsOfOutput(*batch, plan().outputs);
  if (readers_.empty()) output.push_back(batch);
  for (Inbox* reader : readers_) {
    if (!reader->isOpen) continue;
    reader->batches.push_back(batch);
    reader->rows += batch->rows;
  }
}

void Stage::finish() {
  if (StageFigures* figures = options_.figures) {
    Intake taken = intake();
    figures->rowsFromStages = taken.rows;
    figures->bitsFromStages = taken.bits;
  }
  progress.isOver = finished_ = true;
  phase_.reset();
  morsels_.clear();
  waiting_.clear();
  workers_.clear();
  reading_ = nullptr;
  fileInputs_.clear();
  offload_.reset();
  sink_.reset();
  supply_.reset();
  for (Inbox& inbox : inboxes) {
    inbox.isOpen = false;
    inbox.batches.clear();
    Stage& from = inbox.from;
    from.output.clear();
    if (!from.finished_ && std::ranges::none_of(from.readers_, &Inbox::isOpen)) from.finish();
  }
}

}  // namespace fuseq
