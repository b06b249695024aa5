#pragma once

#include "sinks/window_gathered.h"
#include "sinks/window_whole_ranks.h"

namespace fuseq {

// Walks a partition that lies in mapped files, by pieces as `LargePartition` does. Each thread takes one, hands its
// records on, and then all pages are dropped, so only a few pieces are ever in memory.
class MappedPartition {
 public:
  MappedPartition(const SinkSetup& setup, const WindowPlan& plan, GatheredPartition& partition,
                  const ExternalSort::Take& take);

  Steps steps;

 private:
  using Visit = std::function<void(Worker&, WindowPiece)>;

  struct Question {
    // Whether each frame is the whole partition.
    std::atomic<bool> isWhole{true};
    RowFrame answer{};
  };

  void overPieces(Visit visit, bool emits = false);
  std::span<RowFrame> framesOf(const WindowPiece& piece, size_t question) const;
  void survey(Worker& worker, WindowPiece piece);
  void planAnswer(size_t question);
  void answer(Worker& worker, WindowPiece piece);
  void walk(Worker& worker, WindowPiece piece);

  const SinkSetup& setup_;
  const WindowPlan& plan_;
  GatheredPartition& partition_;
  const ExternalSort::Take& take_;
  const RecordList records_;
  const int bits_;
  Buffer surveys_;
  PrivateMapping frames_;
  std::vector<Question> questions_;
  std::optional<WholeRanks> whole_;
  std::mutex wideFrames_;
};

}  // namespace fuseq
