#pragma once

#include "plan.h"
#include "supply.h"

namespace fuseq {

std::unique_ptr<Supply> makeRepeatSupply(Stage& stage);

}  // namespace fuseq
