#pragma once

#include "node/js.h"
#include "writers/outlet.h"

namespace fuseq {

// `spec` is an OutletSpec.
std::unique_ptr<Outlet> makeOutlet(Js spec, Budget& budget, size_t threads);

// An OutletReport.
Js exportReport(napi_env env, const Outlet& outlet);

// These give 0, or the system's number for the error.
int lockIfFree(int descriptor);
int exchangePaths(const std::string& first, const std::string& second);

}  // namespace fuseq
