#pragma once

#include "sinks/external_sort.h"
#include "sinks/window_state.h"

namespace fuseq {

struct StageOptions;

// A window without keys whose functions need only the state that earlier rows have left. It holds one wave of rows:
// its stage asks it for phases after each, until it gives none.
class FlowingWindow final : public Sink {
 public:
  static bool suits(const StageOptions& options);
  static FlowingWindow* of(const std::unique_ptr<Sink>& sink) { return dynamic_cast<FlowingWindow*>(sink.get()); }

  explicit FlowingWindow(const SinkSetup& setup);

  void attach(Worker& worker) override;
  std::optional<Phase> nextPhase() override;

  // How many of these make a wave that stays in the cache.
  size_t waveOf(const std::deque<Morsel>& morsels) const;
  size_t heldBytes() const;

 private:
  struct Share {
    std::span<const RecordRun> runs;
    // Of its first record, among all that the window has had.
    int64_t index;
    int64_t count;
  };

  void cutIntoShares();
  Phase overShares(size_t tasks, void (FlowingWindow::*run)(Worker&, size_t), bool emits);
  void survey(Worker& worker, size_t task);
  void walk(Worker& worker, size_t task);
  ConstRecords carry(Walk entry, Worker& worker, const Share& share, Bytes earlier, uint8_t* left);
  // Place 0 has what the last wave left, and the survey of each share follows.
  uint8_t* stateAt(size_t place) const { return surveys_.data() + place * plan_.surveyBytes; }

  SinkSetup setup_;
  const WindowPlan plan_;
  const RecordOrder byPosition_{std::vector<SortKey>()};
  ExternalSort records_;
  Partials<WindowState> states_;
  Steps steps_;
  std::vector<RecordRun> runs_;
  std::vector<Share> shares_;
  int64_t total_ = 0;
  Buffer surveys_, left_;
};

}  // namespace fuseq
