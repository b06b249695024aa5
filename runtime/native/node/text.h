#pragma once

#include "node/js.h"
#include "stage.h"

namespace fuseq {

// `description` is a TextPart.
void addTextPart(Stage& stage, PartInfoPtr info, Js description);

// See the Addon interface.
Js inflateStart(Js codec, Js bytes, Js mostBytes, Js isWhole);

}  // namespace fuseq
