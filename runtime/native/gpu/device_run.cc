#include "gpu/device_run.h"

#include "gpu/device_stage.h"
#include "stage.h"

namespace fuseq::gpu {
namespace {

// A larger chunk makes no copy or kernel faster, and only delays the first.
constexpr size_t kMostLaneBytes = 128 << 20;
constexpr int64_t kMostChunkRows = 1 << 20;

}  // namespace

DeviceRun::DeviceRun(Budget& budget, const QueryPlan& plan, DeviceOptions given)
    : options(std::move(given)), session(budget, options.session), plan_(plan) {}

std::unique_ptr<Offload> DeviceRun::offload(Stage& stage) {
  stages_.push_back(&stage);
  const auto& spec = options.stages.at(stage.index);
  return spec ? makeDeviceStage(*this, stage, *spec) : nullptr;
}

void DeviceRun::open() {
  session.open();
  size_t bytes = options.parameters.size();
  DeviceBuffer buffer(session, bytes + STRING_PADDING);
  PinnedBuffer pinned(session, bytes + STRING_PADDING);
  std::ranges::copy(options.parameters, pinned.data());
  Stream& stream = session.stream(0);
  stream.upload(buffer.address(), pinned.data(), bytes);
  stream.synchronize();
  parameters_ = std::move(buffer);
}

// Chunks get a quarter of the budget, and the rest is for tables and for what waits between stages. A stage keeps its
// chunks under way while its readers work, so a few stages have some at once.
size_t DeviceRun::laneBytes(size_t lanes) {
  size_t stages = std::ranges::count_if(options.stages, [](const auto& spec) { return spec.has_value(); });
  size_t budget = std::min(session.memoryLimit(), options.hostMemoryLimit) / 4;
  return std::min(budget / lanes / std::min<size_t>(stages, 4), kMostLaneBytes);
}

size_t DeviceRun::takeStream() {
  std::lock_guard lock(mutex_);
  return freeStreams_.empty() ? streams_++ : freeStreams_.extract(freeStreams_.begin()).value();
}

void DeviceRun::giveBackStream(size_t index) {
  std::lock_guard lock(mutex_);
  freeStreams_.insert(index);
}

bool DeviceRun::hasOnlyDeviceReaders(size_t stage) const {
  size_t readers = 0;
  for (size_t index = stage + 1; index < plan_.stages.size(); index++) {
    const StagePlan& reader = plan_.stages[index];
    if (std::ranges::count(reader.upstreams, stage) == 0) continue;
    bool readsAsItIs = reader.join || (reader.source == SourceKind::stages && !reader.takesFilters);
    if (!options.stages[index] || !readsAsItIs) return false;
    readers++;
  }
  return readers > 0;
}

std::vector<size_t> DeviceRun::filteringKeys(size_t stage) const {
  std::set<size_t> keys;
  for (const StagePlan& reader : plan_.stages) {
    for (size_t side = 0; reader.join && side < 2; side++) {
      if (reader.upstreams[side] != stage) continue;
      for (const FilterTarget& target : reader.join->sides[side].filters) {
        if (!stages_[target.stage]->progress.isOver) keys.insert(reader.join->sides[side].keys[target.key]);
      }
    }
  }
  return {keys.begin(), keys.end()};
}

Owner DeviceRun::reserveResidence(size_t bytes) {
  Owner reserved(this, [this, bytes](const void*) { residentBytes_ -= bytes; });
  bool fits = (residentBytes_ += bytes) <= session.memoryLimit() / 4;
  return fits && session.memoryLeft() >= session.memoryLimit() / 2 ? reserved : nullptr;
}

ChunkLimits StageSetup::limitsFor(size_t rowBytes) const {
  size_t bytes = run.laneBytes(lanes);
  int64_t rows = std::clamp<int64_t>(bytes / 2 / std::max<size_t>(rowBytes, 1), TILE_ROWS, kMostChunkRows);
  return {std::min(rows / TILE_ROWS * TILE_ROWS, run.options.tuning.chunkRows.value_or(rows)), bytes / 4};
}

}  // namespace fuseq::gpu
