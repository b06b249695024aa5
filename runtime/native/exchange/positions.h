#pragma once

#include "sinks/sink.h"

namespace fuseq {

// Absorbs runs of rows that are each in the order of a last column, their position. It gives them all in that order,
// without the column. The batches must last.
std::unique_ptr<Sink> makePositionSink(const SinkSetup& setup);

}  // namespace fuseq
