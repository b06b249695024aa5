#pragma once

#include "sinks/buckets.h"
#include "sinks/record_shape.h"

namespace fuseq {

// The values of one list, tally or collected list, which are gathered on disk and then summed up from there.
class SpilledCollection {
 public:
  static bool takes(const RecordPart& part) { return part.isUnbounded() && part.kind != PART_FIRST_ITEMS; }

  SpilledCollection(const SinkSetup& setup, const RecordPart& part, const std::shared_ptr<SpillFile>& file,
                    size_t bufferBytes);

  // Takes the section of a state.
  void add(Bytes section);
  void endInput() { buckets_ = writer_.finish(); }
  // Sets the part in a record to a state that has just the answers, which last as long as this does.
  void finish(Worker& worker, uint8_t* record);

 private:
  void finishList(Worker& worker, uint8_t* field);
  void finishTally(Worker& worker, uint8_t* field);
  void finishItems(uint8_t* field);

  const SinkSetup& setup_;
  const RecordPart& part_;
  BucketWriter writer_;
  std::vector<Bucket> buckets_;
  Buffer entry_, answer_;
};

}  // namespace fuseq
