#pragma once

#include "files/file_bytes.h"
#include "node/js.h"
#include "stage.h"

namespace fuseq {

// Gives a FilePart to its decoder. `constants` is the batch that came with it.
void addPart(Stage& stage, BatchPtr constants, Js part);

void addParquetPart(Stage& stage, PartInfoPtr info, Js description);

// See NativeBytes in the runtime's TypeScript.
FileBytes readFileBytes(Js bytes);

}  // namespace fuseq
