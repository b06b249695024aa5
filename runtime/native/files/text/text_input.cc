#include "files/text/text_input.h"

#include <algorithm>

#include "files/text/csv_decoder.h"
#include "files/text/json_decoder.h"

namespace fuseq::text {
namespace {

// A round's text should still be in the cache when it is parsed.
constexpr size_t kLargestChunk = 256 << 10;
constexpr size_t kChunksPerThread = 8;
constexpr size_t kLargestWindow = 32 << 20;
constexpr size_t kMostFilesInRound = 256;
constexpr size_t kWindowsInLimit = 32;

// A test that makes tasks tiny gets chunks of that many bytes.
size_t chunkBytesOf(const FileSetup& setup) {
  constexpr int64_t kBytesPerRow = 16;
  constexpr size_t kSmallestChunk = 4 << 10;
  if (setup.taskRows < BLOCK_ROWS) return setup.taskRows;
  size_t fitting = std::max(setup.budget.limit() / kWindowsInLimit / kChunksPerThread / setup.threads, kSmallestChunk);
  return std::min({static_cast<size_t>(setup.taskRows * kBytesPerRow), kLargestChunk, fitting});
}

size_t roundBytesOf(const FileSetup& setup) {
  return std::min(chunkBytesOf(setup) * kChunksPerThread * setup.threads, kLargestWindow);
}

class TextPiece final : public Piece {
 public:
  TextPiece(Budget& budget, std::shared_ptr<const Window> window, const Cut& cut)
      : budget_(budget), window_(std::move(window)), cut_(cut) {}

  void open(std::unique_ptr<Decoder>& kept) override {
    if (loadsAhead) loadsAhead->load(0);
    const TextSpec& spec = *window_->spec;
    if (spec.syntax == Syntax::csv) {
      reuse<CsvDecoder>(kept, budget_).open(spec, *part, cut_);
    } else {
      reuse<JsonDecoder>(kept, budget_).open(spec, *part, cut_);
    }
  }

  // Its task first loads the next window of this file, while other threads parse the rest of this one.
  TextFile* loadsAhead = nullptr;

 private:
  Budget& budget_;
  const std::shared_ptr<const Window> window_;
  const Cut cut_;
};

}  // namespace

TextFile::TextFile(const FileSetup& setup, const Wrapping& wrapping, int64_t firstLine)
    : inflow(setup.budget, wrapping), setup_(setup), line_(firstLine) {}

size_t TextFile::plan() {
  constexpr size_t kUsualExpansion = 8;
  Chars carried = previous_ ? previous_->rest() : Chars();
  size_t room = roundBytesOf(setup_);
  if (!inflow.isPlain())
    room = std::min(room, std::max<size_t>(kUsualExpansion * inflow.waitingBytes(), 2 * plannedBytes_));
  // Windows double while a record goes on, up to where it is too long.
  room = std::min(std::max(room, carried.size()), kLongestRecord + 1 - carried.size());
  if (inflow.isPlain()) room = std::min<int64_t>(room, inflow.waitingBytes());
  if (isSerial()) room += Inflow::kLeastRoom;
  window_ = std::make_shared<Window>(setup_.budget, spec, carried, room, line_);
  previous_ = nullptr;
  plannedBytes_ = room;
  if (isSerial()) return 1;
  window_->plan(inflow.take(room), chunkBytesOf(setup_));
  return window_->chunkCount();
}

void TextFile::load(size_t task) {
  if (isSerial()) return loadSerially();
  try {
    window_->loadChunk(task);
  } catch (Failure& failure) {
    part->blame(failure);
    throw;
  }
}

// With chunks twice the size, all the pieces of a window fit in one wave, beside the task that loads the next.
void TextFile::loadSerially() try {
  size_t chunkBytes = 2 * chunkBytesOf(setup_);
  window_->read(inflow, plannedBytes_, chunkBytes);
  if (spec->syntax == Syntax::json) return window_->cutJson(inflow.hasEnded(), chunkBytes, place_);
  for (size_t chunk = 0; chunk < window_->chunkCount(); chunk++) window_->loadChunk(chunk);
  window_->cutLines(inflow.hasEnded());
} catch (Failure& failure) {
  window_->failure = std::move(failure);
}

std::optional<Failure> TextFile::release(Pieces& pieces) {
  if (!isSerial()) window_->cutLines(inflow.hasEnded());
  previous_ = std::move(window_);
  line_ = previous_->restLine();
  std::optional<Failure> failure = previous_->failure;
  if (failure) part->blame(*failure);
  for (const Cut& cut : previous_->cuts) {
    auto piece = std::make_shared<TextPiece>(setup_.budget, previous_, cut);
    piece->part = part;
    piece->firstRow = std::exchange(rows_, rows_ + cut.rows);
    piece->rows = cut.rows;
    pieces.push_back(std::move(piece));
  }
  size_t count = previous_->cuts.size();
  if (isSerial() && count > 0 && !failure && !inflow.isDry()) {
    static_cast<TextPiece&>(*pieces[pieces.size() - count]).loadsAhead = this;
    plan();
  }
  return failure;
}

std::optional<Phase> TextInput::planWindows() {
  std::vector<std::pair<TextFile*, size_t>> tasks;
  size_t bytes = 0;
  for (size_t i = 0; i < std::min(files_.size(), kMostFilesInRound); i++) {
    TextFile& file = files_[i];
    // Each thread can decompress a file of its own.
    bool isSpare = !file.inflow.isPlain() && i < setup_.threads &&
                   bytes < 2 * std::min(kLargestWindow, setup_.budget.limit() / kWindowsInLimit);
    if (bytes >= roundBytesOf(setup_) && !isSpare) break;
    if (!file.hasWindow() && !file.inflow.isDry()) {
      for (size_t task = 0, count = file.plan(); task < count; task++) tasks.emplace_back(&file, task);
    }
    bytes += file.windowBytes();
  }
  if (tasks.empty()) return std::nullopt;
  return Phase{tasks.size(), INT32_MAX, [tasks](Worker&, size_t task) { tasks[task].first->load(tasks[task].second); },
               false};
}

std::optional<Phase> TextInput::refill(Pieces& pieces) {
  for (;;) {
    while (!failure_ && !files_.empty() && files_.front().hasWindow()) {
      TextFile& file = files_.front();
      failure_ = file.release(pieces);
      if (file.hasWindow() || !file.inflow.hasEnded()) break;
      files_.pop_front();
    }
    if (!pieces.empty()) return std::nullopt;
    if (failure_) throw *failure_;
    if (files_.empty() || files_.front().inflow.isDry()) return std::nullopt;
    if (auto phase = planWindows()) return phase;
  }
}

}  // namespace fuseq::text
