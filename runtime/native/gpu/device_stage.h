#pragma once

#include "gpu/device_run.h"

namespace fuseq::gpu {

std::unique_ptr<Offload> makeDeviceStage(DeviceRun& run, Stage& stage, const StageSpec& spec);

}  // namespace fuseq::gpu
