#include "sinks/window_spill.h"

#include <algorithm>

namespace fuseq {

SpilledWindow::SpilledWindow(ExternalSort& records, const WindowPlan& plan, const Partials<WindowState>& states,
                             ExternalSort::Take emit)
    : setup_(records.setup),
      plan_(plan),
      states_(states),
      records_(records),
      walked_(setup_, {setup_.plan.recordBytes, setup_.plan.stringOffsets}, byPosition_),
      take_(emit) {
  steps.thenAll(records.merge(plan.workBytes(), [this](const RunMerge& round, Steps& roundSteps) {
    roundSteps.then(
        [&round] { return quietPhase(round.ranges(), 0, [&](Worker&, size_t range) { round.sortRange(range); }); });
    roundSteps.then([this, &round] { return gatherEnds(round); });
    roundSteps.then([this, &round, &roundSteps] {
      planWalks(round, roundSteps);
      return std::nullopt;
    });
  }));
  // The order of long strings' hashes is not the same in every process.
  bool keepsOrder = plan.showsOrder || setup_.share.givesPositions || setup_.share.seed;
  if (!keepsOrder || setup_.plan.keys.empty()) return;
  walked_.startSpilling();
  take_ = [this](Worker& worker, ConstRecords walked) { walked_.bufferOf(worker).addCopies(walked); };
  steps.thenAll(walked_.mergeInto(std::move(emit)));
}

bool SpilledWindow::isInEarlierPartition(const uint8_t* a, const uint8_t* b) const {
  return records_.order.compare(a, b, plan_.partitionKeys) < 0;
}

Phase SpilledWindow::gatherEnds(const RunMerge& round) {
  auto isEarlier = [this](const uint8_t* a, const uint8_t* b) { return isInEarlierPartition(a, b); };
  RecordList all = round.records();
  RecordList head = {all.begin(), open_ ? std::ranges::upper_bound(all, open_->first(), isEarlier) : all.begin()};
  inner_ = all.subspan(head.size());
  if (inner_.empty() && !round.isLastRound())
    return quietPhase(1, 0, [this, head](Worker&, size_t) { open_->append(head); });

  closed_ = std::move(open_);
  RecordList tail;
  if (!round.isLastRound()) {
    tail = {std::ranges::lower_bound(inner_, inner_.back(), isEarlier), inner_.end()};
    inner_ = inner_.first(inner_.size() - tail.size());
    open_ = std::make_unique<GatheredPartition>(records_, plan_.workBytes());
  }
  return quietPhase(2, 0, [this, head, tail](Worker&, size_t task) {
    if (task == 0 && open_) open_->append(tail);
    if (task == 0 || !closed_) return;
    closed_->append(head);
    closed_->close();
  });
}

// Into stretches of whole partitions, and partitions that are worth sharing.
void SpilledWindow::cut(RecordList partitions, size_t total) {
  auto isEarlier = [this](const uint8_t* a, const uint8_t* b) { return isInEarlierPartition(a, b); };
  size_t rows = std::clamp<size_t>(total / (2 * setup_.threads), 1, setup_.taskRows);
  while (!partitions.empty()) {
    auto last = std::ranges::equal_range(partitions, partitions[std::min(rows, partitions.size()) - 1], isEarlier);
    bool isLarge = isWorthSplitting(setup_, last.size(), total);
    RecordList stretch = {partitions.begin(), isLarge ? last.begin() : last.end()};
    if (!stretch.empty()) stretches_.push_back(stretch);
    if (isLarge) {
      large_.emplace_back(setup_, plan_, last);
      for (RecordList rest = last; !rest.empty(); rest = rest.subspan(pieces_.back().size()))
        pieces_.push_back(rest.first(std::min(rows, rest.size())));
    }
    partitions = {last.end(), partitions.end()};
  }
}

void SpilledWindow::planWalks(const RunMerge& round, Steps& roundSteps) {
  if (closed_ && closed_->isMapped()) {
    mapped_.emplace(setup_, plan_, *closed_, take_);
    roundSteps.thenAll([this] { return mapped_->steps.next(); });
  } else if (closed_) {
    cut(closed_->records(), closed_->records().size() + inner_.size());
  }
  cut(inner_, round.records().size());
  roundSteps.then([this] {
    return Phase{stretches_.size(), 0, [this](Worker& worker, size_t task) {
                   plan_.walk(&worker, stretches_[task].data(), stretches_[task].size(), nullptr);
                   WindowState::of(&worker).dropScratch();
                   take_(worker, stretches_[task]);
                   worker.lasting.clear();
                 }};
  });
  std::vector<Steps*> large;
  for (LargePartition& partition : large_) large.push_back(&partition.steps);
  roundSteps.thenTogether(std::move(large));
  roundSteps.then([this] {
    return Phase{pieces_.size(), 0, [this](Worker& worker, size_t task) { take_(worker, pieces_[task]); }};
  });
  roundSteps.then([this] {
    endRound();
    return std::nullopt;
  });
}

void SpilledWindow::endRound() {
  stretches_.clear();
  pieces_.clear();
  large_.clear();
  mapped_.reset();
  closed_.reset();
  inner_ = {};
  for (WindowState* state : states_.all()) {
    state->dropScratch();
    state->worker.lasting.clear();
  }
}

}  // namespace fuseq
