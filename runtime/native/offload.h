#pragma once

#include "supply.h"

namespace fuseq {

// How much more input a stage may get than the morsels that it has.
enum class InputState { moreAtHand, moreToAsk, ended };

// Does a stage's work on another device, in place of its generated CPU code and its sink.
class Offload {
 public:
  virtual ~Offload() = default;
  // Only for a stage that joins.
  virtual std::unique_ptr<Supply> makeJoinSupply(std::deque<Stage>& stages) = 0;
  // Publishes the rows that are ready, takes morsels from the front, and gives the tasks to run next. It gives none
  // only if no morsel is left and it needs more, or if the input has ended and all rows are out.
  virtual std::optional<Phase> nextPhase(std::deque<Morsel>& morsels, InputState input) = 0;
};

// The device of one run. It outlives the run's stages.
class Accelerator {
 public:
  virtual ~Accelerator() = default;
  // Null if the stage stays on the CPU.
  virtual std::unique_ptr<Offload> offload(Stage& stage) = 0;
  // Any thread may call it at any time. Tasks that wait for the device then end soon.
  virtual void cancel() = 0;
  virtual void noteFailure() = 0;
};

}  // namespace fuseq
