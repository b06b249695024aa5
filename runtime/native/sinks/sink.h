#pragma once

#include <memory>
#include <optional>
#include <stdexcept>

#include "phase.h"
#include "worker.h"

namespace fuseq {

class SpillSpace;
struct StageFigures;

// The end of a pipeline that must see all rows. Each thread fills its own partial state, and then
// phases merge these and give out the result.
class Sink {
 public:
  virtual ~Sink() = default;
  // Points a worker at its partial state. It is called on that worker's thread.
  virtual void attach(Worker& worker) = 0;
  // Called after the last row, and then each time that a phase has ended.
  virtual std::optional<Phase> nextPhase() = 0;
  // Takes in states that the same stage of another run gave, in place of rows. The worker is attached.
  virtual void absorb(Worker&, const Morsel&) { throw std::logic_error("this sink takes no states"); }
};

// What a sink does when its run is one of several that share a query's rows.
struct SinkShare {
  // It emits its merged states, one to a row, instead of finishing them.
  bool givesStates = false;
  // What stands for a fresh seed, so that the same input always gives the same output.
  std::optional<uint64_t> seed{};
  // Its stage's morsels go to `absorb`.
  bool takesStates = false;
  // A window adds each row's position as a last column, of kind i64.
  bool givesPositions = false;
  // The stage has no sink of its own, and merges rows that end in such a column.
  bool mergesPositions = false;
  // Of the first row that the stage reads.
  int64_t base = 0;
};

struct SinkSetup {
  Budget& budget;
  const StagePlan& plan;
  size_t threads;
  int64_t limit;
  // About how many records a task should take.
  int64_t taskRows;
  // About how many rows the stage's source has, which may be far off.
  const int64_t& expectedRows;
  // Null unless the run is recorded.
  StageFigures* figures = nullptr;
  // Null if it must hold everything in memory.
  SpillSpace* spill = nullptr;
  SinkShare share{};
};

// One state for each thread, made when that thread first needs it.
template <typename State>
class Partials {
 public:
  explicit Partials(size_t threads) : states_(threads) {}

  template <typename... Args>
  State& of(const Worker& worker, Args&&... args) {
    auto& state = states_[worker.slot];
    if (!state) state = std::make_unique<State>(std::forward<Args>(args)...);
    return *state;
  }

  std::vector<State*> all() const {
    std::vector<State*> made;
    for (const auto& state : states_) {
      if (state) made.push_back(state.get());
    }
    return made;
  }

 private:
  std::vector<std::unique_ptr<State>> states_;
};

std::unique_ptr<Sink> makeReduceSink(const SinkSetup& setup);
std::unique_ptr<Sink> makeGroupSink(const SinkSetup& setup);
std::unique_ptr<Sink> makeSortSink(const SinkSetup& setup);
std::unique_ptr<Sink> makeWindowSink(const SinkSetup& setup);

}  // namespace fuseq
