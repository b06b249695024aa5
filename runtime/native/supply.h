#pragma once

#include <deque>
#include <optional>

#include "block_source.h"
#include "phase.h"

namespace fuseq {

class Stage;

// A size that nobody knows, taken to be larger than all that are known.
inline constexpr int64_t kUnknownRows = int64_t{1} << 50;

// What one stage has made for another, and that one has not taken yet.
struct Inbox {
  Stage& from;
  bool isOfJoin = false;
  std::deque<BatchPtr> batches{};
  int64_t rows = 0;
  bool isOpen = true;

  BatchPtr take() {
    BatchPtr batch = std::move(batches.front());
    batches.pop_front();
    rows -= batch->rows;
    return batch;
  }
};

// What a supply needs, if it has not just added morsels to its stage or ended its input.
struct Need {
  Stage* stage = nullptr;
  std::optional<Phase> phase{};
};

// How a stage that reads other stages comes by its morsels.
class Supply {
 public:
  virtual ~Supply() = default;
  // Called whenever the stage has no morsel left.
  virtual Need refill() = 0;
  // Null if morsels are read as they are.
  virtual std::unique_ptr<BlockSource> makeSource(Worker&) { return nullptr; }
  // At most how many rows one row of a morsel becomes.
  virtual int64_t fanOut() const { return 1; }
};

std::unique_ptr<Supply> makeConcatSupply(Stage& stage);
std::unique_ptr<Supply> makeJoinSupply(Stage& stage, std::deque<Stage>& stages);

}  // namespace fuseq
