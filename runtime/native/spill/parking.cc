#include "spill/parking.h"

#include <algorithm>
#include <unordered_map>

#include "spill/space.h"
#include "stage.h"

namespace fuseq {

std::vector<Parking::Move> Parking::listMoves(std::deque<Stage>& stages, const Stage* spared) {
  std::vector<Move> moves;
  std::unordered_map<const Batch*, size_t> indexes;
  for (size_t index = stages.size(); index-- > 0;) {
    Stage& stage = stages[index];
    // The GPU builds a join's table from whole sides.
    if (&stage == spared || (stage.plan().join && stage.offload())) continue;
    for (Inbox& inbox : stage.inboxes) {
      // Those before the last stub have had their turn.
      size_t first = inbox.batches.size();
      while (first > 0 && !inbox.batches[first - 1]->parked) first--;
      for (; first < inbox.batches.size(); first++) {
        BatchPtr& batch = inbox.batches[first];
        if (batch->resident || bytesOwned(*batch) == 0) continue;
        auto [entry, isNew] = indexes.try_emplace(batch.get(), moves.size());
        if (isNew) moves.push_back({&inbox.from});
        moves[entry->second].places.push_back(&batch);
      }
    }
  }
  // A batch that something else holds would stay in memory.
  std::erase_if(moves, [](const Move& move) { return move.places[0]->use_count() > std::ssize(move.places); });
  return moves;
}

size_t Parking::bytesOf(const std::vector<Move>& moves) {
  size_t bytes = 0;
  for (const Move& move : moves) bytes += bytesOwned(**move.places[0]);
  return bytes;
}

size_t Parking::parkableBytes(std::deque<Stage>& stages) { return bytesOf(listMoves(stages, nullptr)); }

size_t Parking::plan(std::deque<Stage>& stages, const Stage& next) {
  if (stages.size() == 1 || space_.room() > space_.share() / 8) return 0;
  // A phase may read its stage's inboxes.
  moves_ = listMoves(stages, next.isInPhase() ? &next : nullptr);
  if (bytesOf(moves_) < space_.share() / 32) moves_.clear();
  return assignFiles(stages.size());
}

size_t Parking::planToFree(std::deque<Stage>& stages, size_t bytes) {
  moves_ = listMoves(stages, nullptr);
  size_t count = 0;
  for (size_t freed = 0; freed < bytes && count < moves_.size(); count++)
    freed += bytesOwned(**moves_[count].places[0]);
  moves_.resize(count);
  return assignFiles(stages.size());
}

size_t Parking::assignFiles(size_t stages) {
  files_.resize(stages);
  for (Move& move : moves_) move.file = fileOf(*move.from);
  return moves_.size();
}

// A slow reader frees the disk file by file. Files grow with their total, so there are few.
std::shared_ptr<SpillFile> Parking::fileOf(const Stage& stage) {
  auto& files = files_[stage.index];
  std::erase_if(files, [](const auto& file) { return file.expired(); });
  int64_t total = 0;
  std::shared_ptr<SpillFile> file;
  for (const auto& each : files) {
    if ((file = each.lock())) total += file->size();
  }
  int64_t enough = std::max<int64_t>(4 * space_.share(), total / 2);
  if (file && file->size() < enough) return file;
  file = std::make_shared<SpillFile>(space_, stage.options().figures);
  files.push_back(file);
  return file;
}

void Parking::runTask(size_t task) {
  const Move& move = moves_[task];
  BatchPtr stub = park(move.file, *move.places[0], move.from->plan().outputs);
  for (BatchPtr* place : move.places) *place = stub;
}

}  // namespace fuseq
