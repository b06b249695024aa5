#include "files/pruner.h"

#include "columns/numbers.h"

namespace fuseq {

Pruner::Pruner(const Stage& stage)
    : stage_(stage), test_(reinterpret_cast<MayMatch>(stage.plan().findEntry("MayMatch"))) {}

bool Pruner::passesJoins() const {
  for (const ColumnFilter& filter : stage_.filters()) {
    const uint8_t* bounds = &bounds_[filter.column * BOUNDS_BYTES];
    if (!bounds[BOUNDS_HAS_RANGE_OFFSET]) continue;
    Kind kind = stage_.plan().inputs[filter.column].kind;
    uint64_t least, greatest;
    numbersToWords(kind, bounds, 1, &least);
    numbersToWords(kind, bounds + BOUNDS_GREATEST_OFFSET, 1, &greatest);
    // An unsigned range that crosses 2^63 is not one range of signed words.
    KeySpan span = {static_cast<int64_t>(least), static_cast<int64_t>(greatest)};
    if (!span.isEmpty() && !filter.keys->mayHaveKeyIn(span)) return false;
  }
  return true;
}

bool Pruner::mayMatch(Bytes bounds) {
  const StagePlan& plan = stage_.plan();
  bounds_.assign(bounds.begin(), bounds.end());
  bounds_.resize(bounds.size() + STRING_PADDING);
  for (size_t i = 0; i < plan.inputs.size(); i++) {
    if (plan.inputs[i].kind != Kind::string) continue;
    for (uint8_t* text : {&bounds_[i * BOUNDS_BYTES], &bounds_[i * BOUNDS_BYTES + BOUNDS_GREATEST_OFFSET]}) {
      const uint8_t* bytes = bounds_.data() + loadUnaligned<uint64_t>(text);
      memcpy(text, &bytes, sizeof bytes);
    }
  }
  if (!passesJoins()) return false;
  if (!test_) return true;
  try {
    Worker worker(stage_.options().budget, plan, 0, stage_.options().parameters, neverStop_);
    return test_(&worker, bounds_.data());
  } catch (const Failure&) {
    // Reading the rows will tell whether memory has really run out.
    return true;
  }
}

}  // namespace fuseq
