// How a stage keeps what it loads and gives in one wave within the run's memory.

#include <algorithm>

#include "sinks/flowing_window.h"
#include "spill/parked.h"
#include "spill/sizing.h"
#include "spill/space.h"
#include "stage.h"

namespace fuseq {
namespace {

bool isParked(const Morsel& morsel) { return morsel.batch && morsel.batch->parked; }

// What one wave may give. An outlet makes several copies of it.
double outputBytesOf(const Stage& stage) { return stage.options().spill.waveBytes() / (stage.unpacksOutput ? 1 : 4); }

// Gives the rest, unless there is none or the morsel cannot be cut.
std::optional<Morsel> cutAfter(Morsel& morsel, int64_t rows) {
  if (morsel.rows <= rows) return std::nullopt;
  Morsel rest = {morsel.batch, morsel.piece ? 0 : morsel.start + rows, morsel.rows - rows, morsel.position + rows};
  if (morsel.piece && !(rest.piece = morsel.piece->cutAfter(rows))) return std::nullopt;
  morsel.rows = rows;
  return rest;
}

}  // namespace

// Makes morsels of the first batches if those are in memory, and else starts a phase that loads them.
void Stage::admitWaiting() {
  if (!isParked(waiting_.front())) {
    for (; !waiting_.empty() && !isParked(waiting_.front()); waiting_.pop_front()) addMorsels(waiting_.front());
    return;
  }
  constexpr size_t kMostPerThread = 64;
  // More would only take the room of the sink that they are for.
  size_t most = options_.spill.share() / 16, bytes = 0, count = 0;
  for (; count < std::min(waiting_.size(), kMostPerThread * options_.threads); count++) {
    if (isParked(waiting_[count])) bytes += bytesLoaded(*waiting_[count].batch);
    if (count > 0 && bytes > most) break;
  }
  auto load = [this](Worker&, size_t task) { waiting_[task].batch = unpark(options_.budget, waiting_[task].batch); };
  phase_ = Phase{count, INT32_MAX, load, false};
}

// What a batch borrows is not counted as its own, and may not be freed by parking it. So this ends for good once a
// small part of the memory is in use, which is then all that can be held so.
void Stage::decideLending() {
  constexpr size_t kPartOfLimit = 16;
  if (!lends_) return;
  auto isOfJoin = [](const Inbox* reader) { return reader->isOfJoin; };
  lends_ = !sink_ && !options_.accelerator && !options_.isTight && !readers_.empty() &&
           std::ranges::all_of(readers_, isOfJoin) &&
           options_.budget.whole().used() < options_.budget.limit() / kPartOfLimit;
  if (!lends_) taskBytes_ = rowBytes_ = -1;
}

// How many of the first morsels make a wave. It cuts those that would give too much, going by the last wave.
size_t Stage::tasksWithinMemory(size_t tasks) {
  bool isTrial = rowBytes_ < 0;
  size_t uncut = std::min(morsels_.size(), tasks);
  if (!options_.paced || (isTrial && !needsTrial(options_, 1.0 * uncut * morsels_[0].rows))) return uncut;
  double allowed = outputBytesOf(*this), bytes = 0;
  int64_t mostRows = isTrial ? BLOCK_ROWS : std::clamp<double>(allowed / options_.threads / rowBytes_, 1, kUnknownRows);
  if (mostRows > BLOCK_ROWS) mostRows -= mostRows % BLOCK_ROWS;
  size_t count = 0;
  for (; count < std::min(morsels_.size(), isTrial ? 1 : tasks); count++) {
    Morsel& morsel = morsels_[count];
    // A join's task that could give many more rows than it reads stops by itself.
    bool fansOut = morsel.unfinished || (supply_ && supply_->fanOut() > 1);
    std::optional<Morsel> rest = fansOut ? std::nullopt : cutAfter(morsel, mostRows);
    bytes += fansOut ? taskBytes_ : morsel.rows * rowBytes_;
    if (rest) morsels_.insert(morsels_.begin() + count + 1, std::move(*rest));
    if (count > 0 && bytes > allowed) break;
  }
  return count;
}

// Rows may be far larger than those before them, or pass a filter that those did not.
bool Stage::retrySmaller(size_t tasksLeft) {
  // The tasks of the others leave traces.
  if (!options_.paced || phase_ || sink_ || offload_ || plan().join || tasksLeft > morsels_.size()) return false;
  int64_t rows = 0;
  for (size_t task = 0; task < tasksLeft; task++) {
    if (morsels_[task].piece && !morsels_[task].piece->isReusable()) return false;
    rows += morsels_[task].rows;
  }
  if (rows <= BLOCK_ROWS) return false;
  for (auto& worker : workers_) worker.reset();
  if (readsTable()) progress.read = rowsDone_;
  // A wave may give less than a quarter of the memory, so the next has less than a block.
  rowBytes_ = options_.spill.share() / 4.0 / BLOCK_ROWS;
  return true;
}

size_t Stage::phaseTasksWithinMemory() const {
  if (!options_.paced) return SIZE_MAX;
  if (taskBytes_ < 0) return options_.isTight ? options_.threads : SIZE_MAX;
  // Sinks make their tasks small enough for all threads to run one.
  return std::clamp<double>(outputBytesOf(*this) / taskBytes_, options_.threads, kUnknownRows);
}

// A wave that gave little does not undo at once what those before it showed.
void Stage::measureOutput(size_t tasks) {
  constexpr double kLeast = 1e-3;
  if (const FlowingWindow* flowing = FlowingWindow::of(sink_); flowing && !phase_) {
    double rows = 1;
    for (size_t task = 0; task < tasks; task++) rows += morsels_[task].rows;
    rowBytes_ = std::max({rowBytes_ / 2, flowing->heldBytes() / rows, kLeast});
  }
  if (phase_ ? !phase_->emits : sink_ != nullptr) return;
  taskBytes_ = std::max(taskBytes_ / 2, kLeast);
  if (!phase_) rowBytes_ = std::max(rowBytes_ / 2, kLeast);
  for (size_t task = 0; task < tasks; task++) {
    double bytes = 0;
    int64_t given = 0;
    for (const BatchPtr& batch : results_[task]) {
      bytes += bytesOwned(*batch);
      given += batch->rows;
    }
    taskBytes_ = std::max(taskBytes_, bytes);
    if (phase_) continue;
    // What fans out is stopped by the rows that it has given.
    int64_t rows = supply_ && supply_->fanOut() > 1 ? std::max(given, BLOCK_ROWS) : morsels_[task].rows;
    rowBytes_ = std::max(rowBytes_, bytes / std::max<int64_t>(rows, 1));
  }
}

}  // namespace fuseq
