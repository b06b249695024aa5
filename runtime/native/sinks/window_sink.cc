#include "sinks/sink.h"

namespace fuseq {

std::unique_ptr<Sink> makeWindowSink(const SinkSetup& setup) { return makeSortSink(setup); }

}  // namespace fuseq
