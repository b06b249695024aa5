#pragma once

#include "exchange/states.h"
#include "sinks/record_heap.h"

namespace fuseq {

// Turns states back into records, and merges them into the worker's state: see `StateEncoder`. It trusts no length.
class StateDecoder {
 public:
  static constexpr int64_t kMostWaiting = 128;
  // Says whether it took a section, which the record then does without.
  using Divert = std::function<bool(const RecordPart& part, Bytes section)>;

  StateDecoder(const SinkSetup& setup, const RecordShape& shape, Worker& worker, Divert divert = nullptr);

  // For one that this run wrote, which is padded. Its bytes must stay until `merge`, which may come at any time.
  void add(Bytes state) {
    waiting_[count_] = shape_.parts.empty() ? state.data() : decode(state);
    if (++count_ == kMostWaiting) merge();
  }
  void merge();

  // Merges states of another run. `makeRoom` is called before each few, with their number.
  void absorb(const StateReader& states, uint64_t seed, const std::function<void(int64_t count)>& makeRoom);

 private:
  uint8_t* decode(Bytes state);
  void decodePart(const RecordPart& part, Bytes section, uint8_t* field);

  const SinkSetup& setup_;
  const RecordShape& shape_;
  Worker& worker_;
  const Divert divert_;
  Buffer records_;
  const uint8_t* waiting_[kMostWaiting];
  int64_t count_ = 0;
};

// Visits the count and the key of each entry in a tally's section. A key is a string, or the 8 bytes of a word.
template <typename Visit>
void forEachTallied(const RecordPart& part, Bytes section, Visit visit) {
  constexpr int64_t kMostRows = int64_t{1} << 53;
  for (StateCursor cursor(section); cursor.left() > 0;) {
    auto count = cursor.take<int64_t>();
    if (count <= 0 || count > kMostRows) badState();
    visit(count, cursor.take(part.kind == PART_STRING_TALLY ? cursor.take<uint32_t>() : 8));
  }
}

// Counts such a key in the tally whose state is at `field`.
void addTallied(Worker& worker, const RecordPart& part, void* field, int64_t count, Bytes key);

// How many items a section has.
int64_t countItems(Bytes section);

}  // namespace fuseq
