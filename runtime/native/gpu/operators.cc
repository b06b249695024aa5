// The native halves of what codegen-gpu/operators.ts registers, by the `kind` of their specs.

#include "gpu/operators.h"

#include "gpu/aggregate/aggregate_sink.h"
#include "gpu/join/hash_join.h"
#include "gpu/sort/sort_sink.h"

namespace fuseq::gpu {

std::unique_ptr<DeviceSink> makeDeviceSink(const StageSetup& setup) {
  const std::string& kind = setup.spec.sink.kind;
  if (kind == "sort") return makeSortSink(setup);
  if (kind == "aggregate") return makeAggregateSink(setup);
  throw std::logic_error("there is no GPU sink " + kind);
}

std::unique_ptr<DeviceJoin> makeDeviceJoin(const StageSetup& setup, std::deque<Stage>& stages) {
  return makeHashJoin(setup, stages);
}

}  // namespace fuseq::gpu
