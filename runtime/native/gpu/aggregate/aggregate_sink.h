#pragma once

#include "gpu/operators.h"

namespace fuseq::gpu {

std::unique_ptr<DeviceSink> makeAggregateSink(const StageSetup& setup);

}  // namespace fuseq::gpu
