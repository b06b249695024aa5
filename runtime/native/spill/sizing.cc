#include "spill/sizing.h"

#include <algorithm>

#include "spill/space.h"
#include "stage.h"

namespace fuseq {
namespace {

size_t usualRowBytes(const std::vector<ColumnType>& types) {
  constexpr size_t kUsualStringBytes = 32;
  size_t bytes = 0;
  for (const ColumnType& type : types) bytes += (type.kind == Kind::string ? kUsualStringBytes : type.width()) + 1;
  return bytes;
}

}  // namespace

size_t threadsWithin(size_t limit, size_t threads) {
  constexpr size_t kLeastBytesPerThread = 8 << 20;
  return std::clamp<size_t>(limit / kLeastBytesPerThread, 1, threads);
}

int64_t taskRowsWithin(size_t limit, size_t threads, const StagePlan& plan, int64_t rows) {
  // A wave has four tasks for each thread, and should give a sixteenth of the limit.
  constexpr size_t kTasksInLimit = 64;
  size_t rowBytes = std::max({usualRowBytes(plan.outputs), plan.recordBytes, sizeof(int64_t)});
  int64_t most = limit / kTasksInLimit / threads / rowBytes / BLOCK_ROWS * BLOCK_ROWS;
  return std::min(rows, std::max(most, BLOCK_ROWS));
}

// A trial takes a wave, and a page of a file is unpacked twice for it, so ample memory mostly goes without.
bool needsTrial(const StageOptions& options, double rows) {
  constexpr size_t kAmpleBytes = size_t{4} << 30, kModerateRowBytes = 8 << 10;
  if (options.isTight) return true;
  if (std::ranges::count(options.plan.outputs, Kind::string, &ColumnType::kind) == 0) return false;
  return options.spill.share() < kAmpleBytes || rows * kModerateRowBytes > 4 * options.spill.waveBytes();
}

}  // namespace fuseq
