#include "files/parquet/input.h"

#include <algorithm>

#include "files/parquet/group_decoder.h"

namespace fuseq::parquet {
namespace {

// A footer can claim any number of rows.
constexpr size_t kMostPieces = 1 << 12;

struct GroupPiece final : Piece {
  void open(std::unique_ptr<Decoder>& kept) override {
    reuse<GroupDecoder>(kept, *budget).open(source, *group, firstRow - group->firstRow, rows);
  }

  Budget* budget;
  std::shared_ptr<const Part> source;
  const RowGroup* group;
};

}  // namespace

void Input::add(std::shared_ptr<const Part> part) {
  for (const RowGroup& group : part->groups) waiting_.push_back({part, &group});
}

std::optional<Phase> Input::refill(Pieces& pieces) {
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
    pieces.push_back(std::move(piece));
    if ((rowsCut += rows) == group->rows) waiting_.pop_front();
  }
  return std::nullopt;
}

}  // namespace fuseq::parquet
