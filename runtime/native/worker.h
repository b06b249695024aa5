#pragma once

#include <atomic>

#include "block_arena.h"
#include "block_source.h"
#include "columns/builder.h"
#include "plan.h"

namespace fuseq {

// What one thread has in one stage. Generated code sees it as its context.
class Worker : public Context {
 public:
  Worker(Budget& budget, const StagePlan& plan, size_t slot, const uint8_t* parameters, const std::atomic<bool>& stop);

  const size_t slot;
  BatchBuilder output;
  // Whole batches that its task gives, after those of `output`.
  std::vector<BatchPtr> madeBatches;
  std::vector<MessagePart> message;
  std::unique_ptr<BlockSource> blocks;
  BlockArena arena;
  // What generated code needs until the stage ends.
  Arena lasting;
  // What is added to the positions that its source gives.
  int64_t base = 0;
  // The position after its latest block, without the base.
  int64_t endPosition = 0;

  BlockSource& source() { return *blocks; }

  // Stops once `enoughRows` have been emitted. After `plentyRows` it stops if it can go on later.
  void consume(Morsel& morsel, int64_t enoughRows, int64_t plentyRows);
  // Emits a sink's records as rows.
  void emitRecords(const uint8_t* const* records, int64_t count);
  void checkStop() const;

  int64_t nextBlock();
  void emit(Selection rows, const void* const* arrays);

 private:
  // What a stage with no generated code does.
  void passRows();

  const StagePlan& plan_;
  const std::atomic<bool>& stop_;
  Buffer scratch_;
  int64_t enoughRows_ = 0;
  int64_t plentyRows_ = 0;
  int64_t blockRows_ = 0;
  // How far the task is, to guess the size of its output.
  int64_t rowsSeen_ = 0;
  int64_t rowsInTask_ = 0;
};

}  // namespace fuseq
