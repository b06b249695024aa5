#pragma once

#include "plan.h"

namespace fuseq {

struct StageOptions;

// As many of the threads that were asked for as a memory limit has room for.
size_t threadsWithin(size_t limit, size_t threads);
// The same for the rows of a stage's tasks.
int64_t taskRowsWithin(size_t limit, size_t threads, const StagePlan& plan, int64_t rows);
// Whether one block should show how large a stage's rows are, before it gives this many.
bool needsTrial(const StageOptions& options, double rows);

}  // namespace fuseq
