#pragma once

#include "joins/key_filter.h"
#include "stage.h"

namespace fuseq {

// Makes run-time filters from a side of a join that is complete, and sends them to the scans under the other.
class FilterMaker {
 public:
  FilterMaker(const Stage& join, const JoinSide& side, const std::vector<ColumnType>& types,
              std::vector<Morsel> morsels, std::deque<Stage>& stages);

  // Nothing once the filters have been sent.
  std::optional<Phase> nextPhase();

 private:
  struct Key {
    size_t column;
    std::vector<FilterTarget> targets{};
    std::vector<KeySpan> spans{};
    std::shared_ptr<KeyFilter> filter{};
  };

  template <typename Visit>
  void forEachWord(const Key& key, const Morsel& morsel, Visit visit);

  const size_t join_;
  Budget& budget_;
  const SpillSpace& spill_;
  const std::vector<ColumnType>& types_;
  const std::vector<Morsel> morsels_;
  std::deque<Stage>& stages_;
  std::vector<Key> keys_;
  int64_t rows_ = 0;
  int phasesDone_ = 0;
};

}  // namespace fuseq
