#pragma once

#include "node/js.h"

// V8 marks its whole heap whenever ArrayBuffers have grown by 64 MB, however large that heap is, and even if it could
// free them while they are young. These keep results from setting that off more often than they have to.
namespace fuseq {

// Called as a run starts.
void forgetHeapGrowth();

// Called before a buffer of a table becomes an ArrayBuffer.
void expectResultBytes(napi_env env, int64_t bytes);

}  // namespace fuseq
