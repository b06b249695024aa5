#pragma once

#include "sinks/record_heap.h"

namespace fuseq {

// A state is a record without pointers. The first word of each part has the length of a section, and the sections
// follow in the order of the parts:
//
//   a string     its bytes
//   a list       its words
//   a tally      for each key its count, and then the word, or a u32 length and the bytes
//   a sketch     see `writeSketch`
//   items        as they are
//
// A record with large collections becomes several states. The later ones have the same key and otherwise no rows.
class StateEncoder {
 public:
  // It may change the state.
  using Take = std::function<void(std::span<uint8_t> state)>;

  // If it `isOrdered`, the bytes do not depend on the process.
  StateEncoder(Budget& budget, const RecordShape& shape, const uint8_t* emptyRecord, size_t pieceBytes, bool isOrdered,
               Take take)
      : budget_(budget),
        shape_(shape),
        empty_(emptyRecord),
        pieceBytes_(pieceBytes),
        isOrdered_(isOrdered),
        take_(std::move(take)) {}

  void add(const uint8_t* record);

 private:
  void begin(const uint8_t* folds);
  uint8_t* extend(const RecordPart& part, size_t bytes);
  // The same, in a new state if this one is full.
  uint8_t* extendCollection(const RecordPart& part, size_t bytes);
  void addList(const RecordPart& part);
  void addTally(const RecordPart& part);
  void addItems(const RecordPart& part);

  Budget& budget_;
  const RecordShape& shape_;
  const uint8_t* const empty_;
  const size_t pieceBytes_;
  const bool isOrdered_;
  const Take take_;
  const uint8_t* record_ = nullptr;
  Buffer state_, entries_;
  // The length of the state, and what it had before its collections.
  size_t used_ = 0, head_ = 0;
};

// Gives records as the task's batches of states, for another run to absorb. The word of a long string is its stable
// one.
void giveStates(const SinkSetup& setup, const RecordShape& shape, Worker& worker,
                std::span<const uint8_t* const> records);

}  // namespace fuseq
