#pragma once

#include "gpu/operators.h"

namespace fuseq::gpu {

// Its sides are chosen, and filter each other, as on the CPU. What the device cannot hold of the one that
// is built stays in host memory.
std::unique_ptr<DeviceJoin> makeHashJoin(const StageSetup& setup, std::deque<Stage>& stages);

}  // namespace fuseq::gpu
