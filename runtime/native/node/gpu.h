#pragma once

#include "node/js.h"
#include "run.h"

namespace fuseq {

// `options` is a NativeGpuOptions.
decltype(RunOptions::makeAccelerator) readGpuOptions(Js options, Bytes parameters, const RunOptions& run);

// See `findGpu` and `gpuFigures` in the addon's types.
Js findDevice(Js library, int device);
Js exportFigures(napi_env env, Accelerator& accelerator, bool isOver);

}  // namespace fuseq
