#include "stage.h"

namespace fuseq {
namespace {

// Reads each of the stage's inboxes to its end, in turn.
class ConcatSupply final : public Supply {
 public:
  explicit ConcatSupply(Stage& stage) : stage_(stage) {}

  Need refill() override {
    for (Inbox& inbox : stage_.inboxes) {
      if (inbox.batches.empty() && inbox.from.isFinished()) continue;
      if (inbox.batches.empty()) return {&inbox.from};
      stage_.expectedRows = std::max(inbox.from.expectedOutput(), stage_.expectedRows);
      while (!inbox.batches.empty()) stage_.addBatch(inbox.take());
      return {};
    }
    stage_.endInput();
    return {};
  }

 private:
  Stage& stage_;
};

}  // namespace

std::unique_ptr<Supply> makeConcatSupply(Stage& stage) { return std::make_unique<ConcatSupply>(stage); }

}  // namespace fuseq
