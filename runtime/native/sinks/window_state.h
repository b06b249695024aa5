#pragma once

#include "sinks/leaders.h"
#include "sinks/sort_buffer.h"
#include "sinks/splitters.h"

namespace fuseq {

// What one thread has of a window: its records, and memory that it reuses from one task to the next.
struct WindowState {
  WindowState(const SinkSetup& setup, const RecordOrder& order)
      : budget(setup.budget), buffer(setup, order), leaders(setup.budget) {}

  static WindowState& of(Context* context) { return *static_cast<WindowState*>(context->state); }

  Budget& budget;
  SortBuffer buffer;
  // One for each block of the input.
  std::vector<RecordRun> runs;
  Leaders leaders;
  Buffer entries, spare, walkSpace;
};

}  // namespace fuseq
