#include "sinks/flowing_window.h"

#include <algorithm>

#include "spill/sizing.h"
#include "stage.h"

namespace fuseq {
namespace {

constexpr size_t kTasksPerThread = 2;

SinkSetup withoutSpilling(SinkSetup setup) {
  setup.spill = nullptr;
  return setup;
}

}  // namespace

bool FlowingWindow::suits(const StageOptions& options) {
  const StagePlan& plan = options.plan;
  const SinkShare& share = options.share;
  // A join's task may leave rows for a later wave.
  if (plan.sink != SinkKind::window || plan.source == SourceKind::join) return false;
  if (share.givesStates || share.takesStates || share.givesPositions || share.mergesPositions) return false;
  // Only a stage that is paced makes its waves smaller for long strings.
  double rows = 1.0 * kTasksPerThread * options.threads * options.taskRows;
  if (!options.paced && !plan.stringOffsets.empty() && needsTrial(options, rows)) return false;
  return WindowPlan(plan).carries;
}

FlowingWindow::FlowingWindow(const SinkSetup& setup)
    : setup_(withoutSpilling(setup)),
      plan_(setup.plan),
      records_(setup_, {setup.plan.recordBytes, setup.plan.stringOffsets}, byPosition_),
      states_(setup.threads),
      left_(setup.budget, plan_.surveyBytes + 1) {}

void FlowingWindow::attach(Worker& worker) {
  WindowState& state = states_.of(worker, setup_, plan_, worker, records_.bufferOf(worker));
  worker.state = &state;
  worker.strings = &state.buffer.strings;
}

size_t FlowingWindow::waveOf(const std::deque<Morsel>& morsels) const {
  size_t tasks = 0;
  for (int64_t room = kTasksPerThread * setup_.threads * setup_.taskRows; tasks < morsels.size(); tasks++) {
    if ((room -= morsels[tasks].rows) < 0 && tasks >= setup_.threads) break;
  }
  return tasks;
}

size_t FlowingWindow::heldBytes() const {
  size_t bytes = 0;
  for (const SortBuffer* buffer : records_.buffers()) bytes += buffer->bytes();
  return bytes;
}

std::optional<Phase> FlowingWindow::nextPhase() {
  if (std::optional<Phase> phase = steps_.next()) return phase;
  if (!shares_.empty()) {
    shares_.clear();
    for (SortBuffer* buffer : records_.buffers()) buffer->forget();
  }
  cutIntoShares();
  if (shares_.empty()) return std::nullopt;
  surveys_.reserve(setup_.budget, shares_.size() * plan_.surveyBytes + 1);
  std::copy_n(left_.data(), plan_.surveyBytes, stateAt(0));
  if (setup_.threads > 1 && shares_.size() > 1 && plan_.surveyBytes > 0)
    steps_.then([this] { return overShares(shares_.size() - 1, &FlowingWindow::survey, false); });
  steps_.then([this] { return overShares(shares_.size(), &FlowingWindow::walk, true); });
  return steps_.next();
}

void FlowingWindow::cutIntoShares() {
  runs_.clear();
  for (WindowState* state : states_.all()) {
    for (RecordRun run : std::exchange(state->runs, {})) {
      if (run.count > 0) runs_.push_back(run);
    }
  }
  std::ranges::sort(runs_, {}, [](const RecordRun& run) { return loadUnaligned<int64_t>(run.records); });
  for (size_t begin = 0, end = 0; begin < runs_.size(); begin = end) {
    int64_t count = 0;
    while (end < runs_.size() && 2 * count < setup_.taskRows) count += runs_[end++].count;
    shares_.push_back({std::span(runs_).subspan(begin, end - begin), std::exchange(total_, total_ + count), count});
  }
}

Phase FlowingWindow::overShares(size_t tasks, void (FlowingWindow::*run)(Worker&, size_t), bool emits) {
  auto attached = [this, run](Worker& worker, size_t task) {
    attach(worker);
    (this->*run)(worker, task);
  };
  return {tasks, total_ - shares_[0].index, attached, emits};
}

void FlowingWindow::survey(Worker& worker, size_t task) {
  carry(plan_.survey, worker, shares_[task], {}, stateAt(task + 1));
}

// One thread takes the shares in turn, so each starts from what the one before it left.
void FlowingWindow::walk(Worker& worker, size_t task) {
  bool isAlone = setup_.threads == 1;
  Bytes earlier = isAlone ? Bytes(left_.data(), shares_[task].index > 0 ? plan_.surveyBytes : 0)
                          : Bytes(stateAt(shares_[0].index > 0 ? 0 : 1), stateAt(task + 1));
  uint8_t* left = isAlone || task + 1 == shares_.size() ? left_.data() : nullptr;
  ConstRecords records = carry(plan_.walk, worker, shares_[task], earlier, left);
  worker.emitRecords(records.data(), records.size());
}

// See `defineCarry` in the compiler. The state after the share goes to `left`, unless that is null.
ConstRecords FlowingWindow::carry(Walk entry, Worker& worker, const Share& share, Bytes earlier, uint8_t* left) {
  WindowState& state = WindowState::of(&worker);
  auto** list = state.spare.reserve<uint8_t*>(setup_.budget, share.count * sizeof(uint8_t*));
  auto** next = list;
  for (size_t bytes = setup_.plan.recordBytes; RecordRun run : share.runs) {
    for (size_t i = 0; i < run.count; i++) *next++ = run.records + i * bytes;
  }
  uint8_t* states = state.entries.reserve(setup_.budget, earlier.size() + plan_.surveyBytes + 1);
  uint8_t* result = std::ranges::copy(earlier, states).out;
  WindowPiece piece{share.index, share.index + share.count, -1, states, reinterpret_cast<int64_t*>(result)};
  entry(&worker, list, share.count, &piece);
  if (left) std::copy_n(result, plan_.surveyBytes, left);
  return {list, next};
}

}  // namespace fuseq
