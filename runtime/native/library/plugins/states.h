#pragma once

#include "memory.h"

namespace fuseq {

// Destroys the plugins' states of the run that has this budget. None of its tasks may be running.
void endPluginStates(const Budget& run);

}  // namespace fuseq
