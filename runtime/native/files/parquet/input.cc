#include "files/parquet/input.h"

#include <algorithm>

#include "files/parquet/group_decoder.h"
#include "files/parquet/page_reader.h"

namespace fuseq::parquet {
namespace {

// A footer can claim any number of rows.
constexpr size_t kMostPieces = 1 << 12;
// The pages that all threads hold should take no more than this part of the memory limit.
constexpr size_t kPagesInLimit = 4;

struct GroupPiece final : Piece {
  void open(std::unique_ptr<Decoder>& kept) override {
    reuse<GroupDecoder>(kept, *budget).open(source, *group, firstRow - group->firstRow, rows);
  }
  std::shared_ptr<Piece> cutAfter(int64_t kept) override { return restOf(*this, kept); }
  bool isReusable() const override { return true; }

  Budget* budget;
  std::shared_ptr<const Part> source;
  const RowGroup* group;
};

double storedBytes(const RowGroup& group) {
  double bytes = 0;
  for (const Chunk& chunk : group.chunks) bytes += chunk.bytes;
  return bytes;
}

}  // namespace

void Input::add(std::shared_ptr<const Part> part) {
  for (const RowGroup& group : part->groups) waiting_.push_back({part, &group});
}

bool Input::mayNotFit() const {
  constexpr double kGenerousExpansion = 8;
  double allowed = setup_.budget.limit() / kPagesInLimit / setup_.threads / kGenerousExpansion;
  return std::ranges::any_of(waiting_, [=](const Waiting& each) { return storedBytes(*each.group) > allowed; });
}

// A thread holds a page and the dictionary of each column, and the footer does not tell how large those are.
void Input::measurePages() {
  auto largest = std::ranges::max_element(waiting_, {}, [](const Waiting& each) { return storedBytes(*each.group); });
  Buffer scratch;
  PageReader pages(setup_.budget, scratch);
  double plain = 1, stored = 0;
  try {
    for (const Chunk& chunk : largest->group->chunks) {
      pages.open(largest->part->bytes, chunk);
      if (!pages.next().isData()) {
        plain += pages.header().plainBytes;
        pages.next();
      }
      // A batch may hold on to one page while the next is read.
      plain += pages.header().plainBytes * (pages.header().entries < chunk.entries ? 2.0 : 1.0);
      stored = std::max<double>(stored, pages.header().storedBytes);
    }
  } catch (const Failure& failure) {
    // Damage is reported by the task that comes to it.
    if (failure.kind != Failure::Kind::input) throw;
  }
  mostThreads_ = std::max(setup_.budget.limit() / kPagesInLimit / (plain + stored), 1.0);
}

std::optional<Phase> Input::refill(Pieces& pieces) {
  if (!mostThreads_ && setup_.threads > 1 && mayNotFit())
    return Phase{1, INT32_MAX, [this](Worker&, size_t) { measurePages(); }, false};
  // Both sides of a cut decompress the page that it goes through, so pieces are larger than other tasks, as long as
  // every thread gets one.
  double allRows = 0;
  for (const Waiting& each : waiting_) allRows += each.group->rows - each.rowsCut;
  int64_t mostRows = std::clamp<double>(allRows / setup_.threads + 1, (setup_.taskRows + 1) / 2, 4.0 * setup_.taskRows);

  while (!waiting_.empty() && pieces.size() < kMostPieces) {
    auto& [part, group, rowsCut] = waiting_.front();
    int64_t left = group->rows - rowsCut, count = (left + mostRows - 1) / mostRows, rows = (left + count - 1) / count;
    if (rows > BLOCK_ROWS) rows = std::min((rows + BLOCK_ROWS - 1) / BLOCK_ROWS * BLOCK_ROWS, left);
    auto piece = std::make_shared<GroupPiece>();
    piece->part = part->info;
    piece->firstRow = group->firstRow + rowsCut;
    piece->rows = rows;
    piece->budget = &setup_.budget;
    piece->source = part;
    piece->group = group;
    piece->mostThreads = mostThreads_.value_or(SIZE_MAX);
    pieces.push_back(std::move(piece));
    if ((rowsCut += rows) == group->rows) waiting_.pop_front();
  }
  if (waiting_.empty()) mostThreads_.reset();
  return std::nullopt;
}

}  // namespace fuseq::parquet
