#pragma once

#include "node/js.h"
#include "run.h"

namespace fuseq {

// `options` is a NativeRecording.
std::shared_ptr<Recorder> makeRecorder(Js options, size_t threads);

// See NativeFigures in the addon's types.
Js exportRecording(napi_env env, Run& run);

}  // namespace fuseq
