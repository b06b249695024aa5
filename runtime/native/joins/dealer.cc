#include "joins/dealer.h"

#include "profiling/figures.h"

namespace fuseq {
namespace {

// An open batch may take twice what it has.
constexpr size_t kLeastOpenBytes = 32 << 10;
constexpr size_t kLargestBatch = 512 << 10;

size_t bytesOfMorsel(const Morsel& morsel) {
  return morsel.batch->parked ? sizeOf(*morsel.batch).bytes : bitsOf(*morsel.batch, morsel.start, morsel.rows) / 8;
}

}  // namespace

size_t Dealer::mostParts(const JoinSpace& space) {
  return std::clamp<size_t>(space.dealingBytes() / kLeastOpenBytes, 8, 128);
}

Dealer::Dealer(JoinSpace& space, std::vector<ColumnType> types, size_t parts, Deal deal, size_t heldPart)
    : space_(space),
      types_(std::move(types)),
      deal_(std::move(deal)),
      file_(space.makeFile()),
      heldPart_(heldPart),
      lanes_(std::clamp<size_t>(space.dealingBytes() / parts / kLeastOpenBytes, 1, space.stage.options().threads)),
      batchBytes_(std::min(space.dealingBytes() / parts / lanes_.size() / 2, kLargestBatch)) {
  for (Lane& lane : lanes_) lane.piles.resize(parts);
}

std::optional<Need> Dealer::deal(Pile& from) {
  constexpr size_t kLargestDose = 32 << 20;
  size_t most = std::min(space_.dealingBytes(), kLargestDose);
  dose_.clear();
  for (size_t bytes = 0; bytes < most;) {
    if (waiting_.empty()) {
      if (from.isEmpty()) break;
      std::vector<Morsel> morsels = morselsOfBatches({from.take()}, space_.stage.options().taskRows);
      waiting_.assign(morsels.begin(), morsels.end());
      continue;
    }
    bytes += bytesOfMorsel(waiting_.front()) + sizeof(Morsel);
    dose_.push_back(std::move(waiting_.front()));
    waiting_.pop_front();
  }
  if (dose_.empty()) return std::nullopt;
  next_ = 0;
  isOpen_ = true;
  auto run = [this](Worker& worker, size_t lane) { runLane(worker, lane); };
  return Need{.phase = Phase{std::min(lanes_.size(), dose_.size()), INT32_MAX, run, false}};
}

void Dealer::runLane(Worker& worker, size_t index) {
  Lane& lane = lanes_[index];
  if (!lane.splitter) {
    lane.splitter.emplace(space_.budget, types_, lane.piles.size(), batchBytes_,
                          [this, &lane](size_t part, BatchPtr batch) {
                            lane.piles[part].batches.push_back(part == heldPart_ ? batch : park(file_, batch, types_));
                          });
  }
  for (size_t task; (task = next_++) < dose_.size();) {
    worker.checkStop();
    Morsel morsel = loaded(space_.budget, std::move(dose_[task]));
    deal_(worker, lane, morsel);
  }
}

std::optional<Need> Dealer::flush() {
  if (!std::exchange(isOpen_, false)) return std::nullopt;
  auto run = [this](Worker&, size_t lane) {
    if (lanes_[lane].splitter) lanes_[lane].splitter->flush();
    lanes_[lane].splitter.reset();
  };
  return Need{.phase = Phase{lanes_.size(), INT32_MAX, run, false}};
}

Pile Dealer::take(size_t part) {
  Pile pile;
  for (Lane& lane : lanes_) pile.takeAllOf(lane.piles[part]);
  return pile;
}

}  // namespace fuseq
