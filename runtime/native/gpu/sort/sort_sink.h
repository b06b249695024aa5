#pragma once

#include "gpu/operators.h"

namespace fuseq::gpu {

std::unique_ptr<DeviceSink> makeSortSink(const StageSetup& setup);

}  // namespace fuseq::gpu
