#pragma once

#include "joins/key_span.h"
#include "supply.h"

namespace fuseq {

struct PileSize {
  int64_t rows = 0;
  // Of its values, and what of the run's memory it takes now. The caller's own batches count for neither.
  size_t bytes = 0, held = 0;

  void add(const PileSize& other) {
    rows += other.rows;
    bytes += other.bytes;
    held += other.held;
  }
};

PileSize sizeOf(const Batch& batch);

// Rows of one side of a join, in memory or parked. A copy shares the batches.
struct Pile {
  std::deque<BatchPtr> batches{};
  // Where more come from after those. What waits there can still be parked by the run.
  Inbox* inbox = nullptr;
  // Of its keys, if it was dealt by them.
  KeySpan hashes{};

  // Of what is at hand.
  bool isEmpty() const { return batches.empty() && (!inbox || inbox->batches.empty()); }
  PileSize size() const;
  // The stage that may give more.
  Stage* awaited() const;

  BatchPtr take();
  // Moves all that `other` has at hand to the end.
  void takeAllOf(Pile& other);
};

// Positions count from 0. A parked batch is one morsel, so that it is read once.
std::vector<Morsel> morselsOfBatches(const std::deque<BatchPtr>& batches, int64_t mostRows);
// The same with its batch in memory.
Morsel loaded(Budget& budget, Morsel morsel);
// Of a phase over them. A read may block, so that stays off the calling thread.
int64_t workOfReading(const std::vector<Morsel>& morsels);

}  // namespace fuseq
