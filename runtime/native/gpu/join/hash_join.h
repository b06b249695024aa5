#pragma once

#include "gpu/operators.h"

namespace fuseq::gpu {

// Its sides are chosen, and filter each other, as on the CPU. The one that is built must fit on the device.
std::unique_ptr<DeviceJoin> makeHashJoin(const StageSetup& setup, std::deque<Stage>& stages);

}  // namespace fuseq::gpu
