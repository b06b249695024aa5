#include "spill/parking.h"

#include <algorithm>
#include <unordered_map>

#include "spill/space.h"
#include "stage.h"

namespace fuseq {

size_t Parking::plan(std::deque<Stage>& stages, const Stage& next) {
  if (stages.size() == 1 || space_.room() > space_.share() / 8) return 0;
  std::unordered_map<const Batch*, size_t> indexes;
  for (Stage& stage : stages) {
    // A phase may read its stage's inboxes, and the GPU builds a join's table from whole sides.
    if ((&stage == &next && stage.isInPhase()) || stage.plan().join) continue;
    for (Inbox& inbox : stage.inboxes) {
      // Those before the last stub have had their turn.
      size_t first = inbox.batches.size();
      while (first > 0 && !inbox.batches[first - 1]->parked) first--;
      for (; first < inbox.batches.size(); first++) {
        BatchPtr& batch = inbox.batches[first];
        if (batch->resident || bytesOwned(*batch) == 0) continue;
        auto [entry, isNew] = indexes.try_emplace(batch.get(), moves_.size());
        if (isNew) moves_.push_back({&inbox.from});
        moves_[entry->second].places.push_back(&batch);
      }
    }
  }
  // A batch that something else holds would stay in memory.
  std::erase_if(moves_, [](const Move& move) { return move.places[0]->use_count() > std::ssize(move.places); });
  size_t bytes = 0;
  for (const Move& move : moves_) bytes += bytesOwned(**move.places[0]);
  if (bytes < space_.share() / 32) moves_.clear();
  files_.resize(stages.size());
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
