#pragma once

#include <map>
#include <mutex>

#include "offload.h"
#include "scan_source.h"
#include "sinks/sink.h"
#include "supply.h"

namespace fuseq {

// Tasks that may run at once.
struct Wave {
  size_t tasks;
  // About how many rows they go through.
  int64_t work;
  // Of the run's, in case memory does not allow all.
  size_t mostThreads = SIZE_MAX;
};

// What must happen before a stage can get further. If nothing is set, it just did, and is asked again.
struct Demand {
  Stage* stage = nullptr;
  bool needsTable = false;
  std::optional<Wave> wave{};
};

struct TableFacts {
  int64_t rows = kUnknownRows;
  // Its batches stay alive until the run ends.
  bool lasts = false;
};

struct StageOptions {
  Budget& budget;
  const StagePlan& plan;
  size_t threads;
  int64_t limit;
  int64_t taskRows;
  const uint8_t* parameters;
  // Something may want the first rows before the rest are made.
  bool paced;
  TableFacts table;
  // Null if the whole run is on the CPU.
  Accelerator* accelerator;
  // Null unless the run is recorded.
  StageFigures* figures;
  SpillSpace& spill;
  SinkShare share{};
  // The memory limit has made its tasks smaller.
  bool isTight = false;
};

// One pipeline of one run: its waiting input, its sink, and where its output goes, in order. Only
// `runTask` is called by several threads at once.
class Stage {
 public:
  // `stages` has those that come before it.
  Stage(const StageOptions& options, std::deque<Stage>& stages);

  const size_t index;
  std::deque<Inbox> inboxes;
  // The result, if no other stage reads this one.
  std::deque<BatchPtr> output;
  // Whether that has Arrow's form of each type, rather than the packed one: see `unpackBatch`.
  bool unpacksOutput = true;
  // A guess at all the rows that it will read.
  int64_t expectedRows = 0;

  // Any thread may read these at any time.
  struct {
    std::atomic<int64_t> read{0}, given{0};
    // How many positions its source has used. It is exact only on one thread.
    std::atomic<int64_t> positions{0};
    std::atomic<bool> isOver{false};
  } progress;

  const StageOptions& options() const { return options_; }
  const StagePlan& plan() const { return options_.plan; }
  bool isFinished() const { return finished_; }

  // The rows of all the tables under it.
  int64_t tableRows() const { return tableRows_; }
  // The least `tableRows` of a stage, here or under it, that drops rows. INT64_MAX if none does.
  int64_t smallestFiltered() const;
  // A guess at all the rows that it will give, from how it has gone so far.
  int64_t expectedOutput() const;

  // What it has read of a table, or been given by other stages. Only for a run that is recorded.
  struct Intake {
    int64_t rows, bits;
  };
  Intake intake() const;
  bool isInPhase() const { return phase_.has_value(); }

  void addTableBatch(const BatchPtr& batch);
  void addBatch(const BatchPtr& batch);
  // The batch may be a stub. Those are loaded a few at a time, when their turn comes.
  void addRows(const BatchPtr& batch, int64_t rows);
  void endInput() { inputEnded_ = true; }
  // `join` is the stage that made it.
  void addFilter(ColumnFilter filter, size_t join);
  // Any thread may ask for these at any time.
  std::vector<ColumnFilter> filters() const;

  // Where the parts of a format go. They are read before the stage asks for more.
  template <typename Input>
  Input& fileInput(Format format) {
    auto& input = fileInputs_[format];
    if (!input) input = std::make_unique<Input>(FileSetup{options_.budget, options_.threads, options_.taskRows});
    reading_ = input.get();
    return static_cast<Input&>(*input);
  }

  Demand step();
  void runTask(size_t task, size_t slot, const std::atomic<bool>& stop);
  // Takes the output of the first `tasks` tasks.
  void endWave(size_t tasks);
  // After that, if the next of its tasks ran out of memory: whether the `tasksLeft` will run again, in smaller waves.
  bool retrySmaller(size_t tasksLeft);

  // For its offload, which may call the first two from tasks.
  BlockSource& sourceOf(Worker& worker);
  // Gives a batch the form that its readers expect.
  void prepareOutput(Batch& batch) const;
  void publish(BatchPtr batch);
  void countDone(int64_t rows) { rowsDone_ += rows; }
  int64_t rowsWanted() const { return options_.limit - rowsOut_; }
  // Null if it runs on the CPU, or has finished.
  Offload* offload() const { return offload_.get(); }

 private:
  bool readsTable() const { return plan().source == SourceKind::table || plan().source == SourceKind::mapped; }
  // Null unless they are wanted.
  StageFigures* byteFigures() const;
  bool stepOffload();
  void refillFromFiles();
  void addMorsels(const Morsel& whole);
  void admitWaiting();
  Wave waveOfMorsels();
  size_t tasksWithinMemory(size_t tasks);
  size_t phaseTasksWithinMemory() const;
  void measureOutput(size_t tasks);
  void decideLending();
  size_t pace() const;
  void finish();

  const StageOptions options_;
  int64_t tableRows_ = 0;
  std::vector<Inbox*> readers_;
  std::vector<ColumnFilter> filters_;
  mutable std::mutex filtersMutex_;
  std::map<Format, std::unique_ptr<FileInput>> fileInputs_;
  FileInput* reading_ = nullptr;
  std::unique_ptr<Supply> supply_;
  std::unique_ptr<Sink> sink_;
  std::unique_ptr<Offload> offload_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::deque<Morsel> morsels_;
  // Whole batches that come after those, from a stub on.
  std::deque<Morsel> waiting_;
  // The most that a recent task gave, in all and for each row that it read. They are -1 until one has run.
  double taskBytes_ = -1, rowBytes_ = -1;
  int64_t rowsIn_ = 0;
  int64_t rowsDone_ = 0;
  int64_t rowsOut_ = 0;
  // Whether what its tasks give may point into what they read.
  bool lends_ = true;
  bool inputEnded_ = false;
  bool finished_ = false;
  std::optional<Phase> phase_;
  size_t phaseTasksDone_ = 0;
  std::vector<std::vector<BatchPtr>> results_;
};

}  // namespace fuseq
