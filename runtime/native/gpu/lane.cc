#include "gpu/lane.h"

#include "stage.h"

namespace fuseq::gpu {
namespace {

constexpr size_t kStatusBytes = 8 * STATUS_WORDS;
constexpr size_t kStopFlags = 1024;
constexpr int64_t kBlocksPerMultiprocessor = 8;
constexpr size_t kFirstHeapBytesPerRow = 128;

// Streams past the last flag share flag 0, which only cancelling the run raises.
size_t flagOf(size_t stream) { return stream + 1 < kStopFlags ? stream + 1 : 0; }

}  // namespace

Lane::Lane(const StageSetup& setup)
    : setup(setup),
      session(setup.run.session),
      index_(setup.run.takeStream()),
      stopFlag_(session.stopFlag(flagOf(index_))) {}

// A stream whose flag is raised does not go back to the pool.
Lane::~Lane() {
  if (isRunning_) stop();
  if (!isStopped_) setup.run.giveBackStream(index_);
}

void Lane::attach(Worker& worker) {
  worker_ = &worker;
  session.setStage(setup.stage.index);
  if (stream_) return;
  stream_ = &session.stream(index_);
  messageRoom_ = std::clamp<size_t>(setup.run.laneBytes(setup.lanes) / 32, 2 << 10, 2 << 20) / 8 * 8;
  status_ = {session, kStatusBytes + messageRoom_};
  seen_ = {session, kStatusBytes};
  resetStatus();
}

void Lane::resetStatus() {
  uint64_t words[STATUS_WORDS] = {};
  words[STATUS_MESSAGE_ROOM] = messageRoom_;
  words[STATUS_STOP_FLAG] = stopFlag_.address;
  words[STATUS_HEAP] = heap_ ? heap_->address() : 0;
  memcpy(seen_.data(), words, sizeof words);
  upload(status_.address(), words, sizeof words);
}

Grid Lane::gridFor(int64_t items) const {
  int64_t blocks = std::min(tilesOf(items), kBlocksPerMultiprocessor * session.facts().multiprocessors);
  return {static_cast<uint32_t>(blocks), TILE_ROWS};
}

void Lane::launch(const std::string& name, Grid grid, Words words) {
  words.insert(words.begin(), {status_.address(), setup.run.parameters()});
  launchShared(name + "_" + std::to_string(setup.stage.index), grid, std::move(words));
}

void Lane::launchOver(const std::string& name, const Rows& rows, const Words& words, std::optional<Grid> grid) {
  Words all = {static_cast<uint64_t>(rows.count), static_cast<uint64_t>(rows.skipped),
               static_cast<uint64_t>(rows.firstRow), rows.staged};
  all.insert(all.end(), rows.words.begin(), rows.words.end());
  all.insert(all.end(), words.begin(), words.end());
  launch(name, grid.value_or(gridFor(rows.count)), std::move(all));
}

void Lane::launchShared(const std::string& name, Grid grid, Words words) {
  std::vector<void*> pointers;
  for (uint64_t& word : words) pointers.push_back(&word);
  isRunning_ = true;
  stream_->launchWith(session.kernel(setup.run.options.ptx, name), grid, pointers.data());
}

void Lane::upload(DeviceAddress to, const void* from, size_t bytes) {
  if (bytes == 0) return;
  PinnedBuffer pinned(session, bytes);
  memcpy(pinned.data(), from, bytes);
  stream_->upload(to, pinned.data(), bytes);
}

PinnedBuffer Lane::download(DeviceAddress from, size_t bytes) {
  PinnedBuffer pinned(session, bytes + STRING_PADDING);
  stream_->download(pinned.data(), from, bytes);
  return pinned;
}

ChunkPtr Lane::seal(Chunk chunk) {
  if (size_t bytes = chunk.columns.size() * sizeof(DeviceColumn)) {
    auto table = std::make_shared<DeviceBuffer>(session, bytes);
    upload(chunk.table = table->address(), chunk.columns.data(), bytes);
    chunk.owners.push_back(std::move(table));
  }
  return std::make_shared<Chunk>(std::move(chunk));
}

void Lane::wait() {
  if (isRunning_) stream_->download(seen_.data(), status_.address(), kStatusBytes);
  stream_->synchronize();
  isRunning_ = false;
  if (isStopped_ || session.isCancelled()) throw Failure{.kind = Failure::Kind::cancelled};
}

void Lane::finish() {
  wait();
  if (failedRow()) throw takeFailure();
}

std::optional<int64_t> Lane::failedRow() const {
  int64_t failure = seen_.data<int64_t>()[STATUS_FAILURE];
  return failure == 0 ? std::nullopt : std::optional(FIRST_ROW_FAILED - failure);
}

// The parts are said as generated CPU code says them, so the message is the same.
Failure Lane::takeFailure() {
  int64_t site = seen_.data<int64_t>()[STATUS_SITE];
  size_t bytes = seen_.data<uint64_t>()[STATUS_MESSAGE_BYTES];
  PinnedBuffer message = download(status_.address() + kStatusBytes, bytes);
  wait();
  resetStatus();
  for (size_t at = 0; at < bytes; at += PART_BYTES) {
    const auto* part = reinterpret_cast<const int64_t*>(message.data() + at);
    if (part[0] == PART_FLOAT) fq_sayFloat(worker_, part[1]);
    if (part[0] == PART_INTEGER) fq_sayInteger(worker_, part[1], part[2]);
    if (part[0] != PART_STRING) continue;
    fq_sayString(worker_, message.data() + at + PART_BYTES, part[1]);
    at += (part[1] + 7) / 8 * 8;
  }
  return {.kind = Failure::Kind::lambda, .site = site, .message = std::exchange(worker_->message, {})};
}

void Lane::stop() const {
  isStopped_ = true;
  if (flagOf(index_) > 0) stopFlag_.set(true);
}

void Lane::resetHeap(int64_t rows) {
  size_t guess = std::min(rows * kFirstHeapBytesPerRow, setup.run.laneBytes(setup.lanes));
  heapBytes_ = std::max<size_t>(heapBytes_, setup.run.options.tuning.firstCapacity.value_or(guess));
  heap_.reset();
  heap_.emplace(*this, heapBytes_);
  resetStatus();
}

bool Lane::growHeap(bool must) {
  size_t larger = std::max<size_t>(4 * heapBytes_, 4 << 10);
  size_t share = 2 * setup.run.laneBytes(setup.lanes);
  if (heapBytes_ >= share && !must) return false;
  heapBytes_ = heapBytes_ < share ? std::min(larger, share) : 2 * heapBytes_;
  return true;
}

}  // namespace fuseq::gpu
