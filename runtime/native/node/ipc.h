#pragma once

#include "node/parts.h"

namespace fuseq {

// `description` is an IpcPart: see the runtime's TypeScript.
void addIpcPart(Stage& stage, PartInfoPtr part, Js description);

}  // namespace fuseq
