#include "joins/ordered_join.h"

#include <numeric>

namespace fuseq {
namespace {

void addPositions(JoinShape& shape, size_t side) {
  shape.types[side].push_back({Kind::i64, false});
  shape.hasPositions[side] = true;
}

}  // namespace

OrderedJoin::OrderedJoin(JoinSpace& space, const JoinShape& shape, Pile left, Pile right)
    : space_(space), finding_(shape), placing_(shape), left_(std::move(left)), right_(std::move(right)) {
  addPositions(finding_, 0);
  finding_.plan.sides[0].reads.push_back(shape.types[0].size());
  finding_.plan.kind = JoinKind::inner;
  finding_.findsPartners = true;
  for (size_t side : {0, 1}) {
    addPositions(placing_, side);
    placing_.plan.sides[side].keys = {shape.types[side].size()};
  }
  placing_.plan.match = nullptr;
}

std::optional<Need> OrderedJoin::next() {
  for (;;) {
    switch (step_) {
      case Step::number:
        if (auto need = number()) return need;
        if (leftRows_ == 0) return std::nullopt;
        startFinding();
        break;
      case Step::find:
        if (auto need = finder_->next()) return need;
        finder_.reset();
        step_ = Step::deal;
        break;
      case Step::deal:
        if (auto need = dealer_->deal(range_.partners)) return need;
        if (auto need = dealer_->flush()) return need;
        for (; !parts_.empty(); parts_.pop_back()) {
          parts_.back().partners = dealer_->take(parts_.size() - 1);
          ranges_.push_back(std::move(parts_.back()));
        }
        dealer_.reset();
        step_ = Step::choose;
        break;
      case Step::choose:
        if (ranges_.empty()) return std::nullopt;
        choose();
        break;
      case Step::probe:
        if (auto need = round_->build()) return need;
        if (auto need = feedOfStage(space_.stage)(range_.rows)) return need;
        space_.setProbing(nullptr);
        round_.reset();
        step_ = Step::choose;
    }
  }
}

std::optional<Need> OrderedJoin::number() {
  for (Pile& pile : numbered_) range_.rows.takeAllOf(pile);
  Pile taken;
  taken.takeAllOf(left_);
  numbering_ = morselsOfBatches(taken.batches, space_.stage.options().taskRows);
  numbered_.assign(numbering_.size(), {});
  if (numbering_.empty()) return left_.awaited() ? std::optional(Need{left_.awaited()}) : std::nullopt;
  for (Morsel& morsel : numbering_) morsel.position += leftRows_;
  leftRows_ += taken.size().rows;
  auto run = [this](Worker&, size_t task) {
    numberMorsel(loaded(space_.budget, std::move(numbering_[task])), numbered_[task]);
  };
  return Need{.phase = Phase{numbering_.size(), INT32_MAX, run, false}};
}

void OrderedJoin::numberMorsel(const Morsel& morsel, Pile& numbered) {
  const std::vector<ColumnType>& types = finding_.types[0];
  size_t last = types.size() - 1;
  size_t batchBytes = space_.dealingBytes() / space_.stage.options().threads / 2;
  RowSplitter copier(space_.budget, types, 1, batchBytes,
                     [&](size_t, BatchPtr batch) { numbered.batches.push_back(park(numberedFile_, batch, types)); });
  RowReader reader(space_.budget, {types.begin(), types.begin() + last});
  int64_t positions[BLOCK_ROWS];
  const uint32_t parts[BLOCK_ROWS] = {};
  std::vector<const void*> arrays(2 * types.size());
  arrays[2 * last] = positions;
  reader.forEachBlock(morsel, [&](int64_t offset, int64_t count) {
    readBlock(reader, last, count, arrays.data());
    std::iota(positions, positions + count, morsel.position + offset);
    copier.addBlock(arrays.data(), count, parts);
  });
  copier.flush();
}

void OrderedJoin::startFinding() {
  auto feed = [this](Pile& rows) { return dealer_->deal(rows); };
  finder_.emplace(space_, finding_, range_.rows, std::move(right_), feed);
  startDealing(
      [this](Worker& worker, Dealer::Lane& lane, Morsel& morsel) { dealPartners(worker, *lane.splitter, morsel); });
  step_ = Step::find;
}

void OrderedJoin::dealPartners(Worker& worker, RowSplitter& splitter, Morsel& morsel) {
  const std::vector<ColumnType>& types = placing_.types[1];
  // A column that nothing reads is left blank.
  const uint64_t zeros[BLOCK_ROWS] = {};
  Text blanks[BLOCK_ROWS];
  std::ranges::fill(blanks, kEmptyText);
  std::vector<const void*> arrays;
  for (const ColumnType& type : types) {
    arrays.push_back(type.kind == Kind::string ? static_cast<const void*>(blanks) : zeros);
    arrays.push_back(type.nullable ? zeros : nullptr);
  }

  size_t firstRight = finding_.types[0].size() - 1, position = space_.stage.plan().inputs.size();
  uint32_t parts[BLOCK_ROWS];
  BlockSource& pairs = space_.stage.sourceOf(worker);
  pairs.open(morsel);
  while (int64_t count = pairs.nextBlock()) {
    for (size_t column : placing_.plan.sides[1].reads) {
      arrays[2 * column] = pairs.values(firstRight + column, {nullptr, count});
      if (types[column].nullable) arrays[2 * column + 1] = pairs.validity(firstRight + column);
    }
    findRanges(arrays[arrays.size() - 2] = pairs.values(position, {nullptr, count}), count, parts);
    splitter.addBlock(arrays.data(), count, parts);
  }
}

void OrderedJoin::choose() {
  range_ = std::move(ranges_.back());
  ranges_.pop_back();
  if (range_.rows.batches.size() == 1 || space_.fits(JoinTable::bytesFor(placing_, 1, range_.partners.size()))) {
    round_.emplace(space_, placing_, 1, std::move(range_.partners));
    step_ = Step::probe;
    return;
  }
  startDealing([this](Worker&, Dealer::Lane& lane, Morsel& morsel) {
    lane.splitter->add(morsel, [this](RowReader& reader, int64_t, int64_t count, uint32_t* parts) {
      findRanges(reader[placing_.types[1].size() - 1].values({nullptr, count}), count, parts);
    });
  });
  step_ = Step::deal;
}

// Cuts the range between its batches.
void OrderedJoin::startDealing(Dealer::Deal deal) {
  size_t batches = range_.rows.batches.size(), parts = std::min(batches, Dealer::mostParts(space_));
  int64_t position = range_.first;
  firsts_.clear();
  for (size_t batch = 0; batch < batches; batch++) {
    if (batch * parts / batches == parts_.size()) parts_.push_back({firsts_.emplace_back(position)});
    position += parts_.back().rows.batches.emplace_back(range_.rows.take())->rows;
  }
  dealer_.emplace(space_, placing_.types[1], parts, std::move(deal));
}

void OrderedJoin::findRanges(const void* positions, int64_t count, uint32_t* parts) const {
  for (int64_t i = 0; i < count; i++)
    parts[i] = std::ranges::upper_bound(firsts_, static_cast<const int64_t*>(positions)[i]) - firsts_.begin() - 1;
}

}  // namespace fuseq
