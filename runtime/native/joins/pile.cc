#include "joins/pile.h"

#include "profiling/figures.h"
#include "spill/parked.h"
#include "stage.h"

namespace fuseq {

PileSize sizeOf(const Batch& batch) {
  if (batch.parked) return {batch.rows, bytesLoaded(batch), 0};
  size_t held = bytesOwned(batch);
  // Nested values are packed as they are read.
  bool isNested = std::ranges::any_of(batch.columns, [](const Column& column) { return !column.children.empty(); });
  return {batch.rows, held > 0 || isNested ? static_cast<size_t>(bitsOf(batch, 0, batch.rows) / 8) : 0, held};
}

PileSize Pile::size() const {
  PileSize size;
  for (const BatchPtr& batch : batches) size.add(sizeOf(*batch));
  for (size_t i = 0; inbox && i < inbox->batches.size(); i++) size.add(sizeOf(*inbox->batches[i]));
  return size;
}

Stage* Pile::awaited() const { return inbox && !inbox->from.isFinished() ? &inbox->from : nullptr; }

BatchPtr Pile::take() {
  if (batches.empty()) return inbox->take();
  BatchPtr batch = std::move(batches.front());
  batches.pop_front();
  return batch;
}

void Pile::takeAllOf(Pile& other) {
  while (!other.isEmpty()) batches.push_back(other.take());
  hashes.add(std::exchange(other.hashes, {}));
}

std::vector<Morsel> morselsOfBatches(const std::deque<BatchPtr>& batches, int64_t mostRows) {
  std::vector<Morsel> morsels;
  int64_t position = 0;
  for (const BatchPtr& batch : batches) {
    splitInto(morsels, {batch, 0, batch->rows, position}, batch->parked ? batch->rows : mostRows);
    position += batch->rows;
  }
  return morsels;
}

Morsel loaded(Budget& budget, Morsel morsel) {
  morsel.batch = unpark(budget, morsel.batch);
  return morsel;
}

int64_t workOfReading(const std::vector<Morsel>& morsels) {
  int64_t work = 0;
  for (const Morsel& morsel : morsels) work += morsel.batch->parked ? INT32_MAX : morsel.rows;
  return work;
}

}  // namespace fuseq
