#pragma once

#include "plan.h"
#include "supply.h"

namespace fuseq {

// Whether a stage repeats the rows of `upstream`, the first that it reads: see StageSpec in the contract.
inline bool repeatsRows(const StagePlan& stage, const StagePlan& upstream) {
  return !stage.join && stage.inputs.size() > upstream.outputs.size();
}

std::unique_ptr<Supply> makeRepeatSupply(Stage& stage);

}  // namespace fuseq
