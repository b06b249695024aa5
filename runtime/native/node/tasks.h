#pragma once

#include "node/js.h"
#include "run.h"

namespace fuseq {

// `share` is a Share.
SinkShare readShare(Js share);

// `spec` is a BlobsSpec.
std::unique_ptr<Outlet> makeBlobMaker(Js spec, Run& run);

// MadeBlobs.
Js exportBlobs(napi_env env, Run& run);

Js checksumOfPieces(Js pieces);

}  // namespace fuseq
