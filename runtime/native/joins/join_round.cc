#include "joins/join_round.h"

#include "profiling/figures.h"

namespace fuseq {

Feed feedOfStage(Stage& stage) {
  return [&stage](Pile& rows) -> std::optional<Need> {
    if (rows.isEmpty()) return std::nullopt;
    while (!rows.isEmpty()) stage.addBatch(rows.take());
    return Need{};
  };
}

JoinRound::JoinRound(JoinSpace& space, JoinShape shape, size_t built, Pile rows)
    : space_(space),
      shape_(std::move(shape)),
      built_(built),
      rows_(std::move(rows)),
      bytes_(JoinTable::bytesFor(shape_, built, rows_.size())) {
  if (!shape_.findsPartners) return;
  shape_.plan.kind = built == 0 ? JoinKind::semi : JoinKind::inner;
  shape_.plan.ordered = built == 1;
}

JoinRound::~JoinRound() {
  if (table_) table_->dropIndex();
  space_.noteFreed(bytes_);
}

bool JoinRound::marksRows() const {
  return shape_.plan.kind == JoinKind::full || (shape_.plan.kind != JoinKind::inner && built_ == shape_.keptSide);
}

std::optional<Need> JoinRound::build() {
  switch (step_) {
    case Step::makeRoom:
      step_ = Step::copy;
      if (auto phase = space_.makeRoom(bytes_)) return Need{.phase = phase};
      [[fallthrough]];
    case Step::copy:
      step_ = Step::mark;
      space_.endParking();
      return Need{.phase = startTable()};
    case Step::mark:
      step_ = Step::link;
      table_->allocateIndex(space_.room() / 4, space_.stage.options().threads, space_.stage.options().taskRows);
      if (table_->index().isRanked()) return Need{.phase = overRuns(&JoinTable::markRows)};
      [[fallthrough]];
    case Step::link:
      step_ = Step::seal;
      if (table_->index().isRanked()) table_->index().countMarks();
      return Need{.phase = overRuns(&JoinTable::linkRows)};
    case Step::seal:
      step_ = Step::probe;
      table_->seal();
      if (StageFigures* figures = space_.stage.options().figures;
          figures && !table_->index().isHashed() && !space_.isPartitioned)
        figures->joinTable = "array";
      space_.setProbing(&*probing_);
      [[fallthrough]];
    default: return std::nullopt;
  }
}

Phase JoinRound::startTable() {
  Pile all;
  all.takeAllOf(rows_);
  bool isTight = bytes_ + all.size().held > space_.room() / 8;
  std::vector<Morsel> morsels = morselsOfBatches(all.batches, space_.stage.options().taskRows);
  int64_t work = workOfReading(morsels);
  table_ = std::make_shared<JoinTable>(space_.budget, shape_, built_, std::move(morsels), space_.nextSeed(), isTight);
  if (marksRows()) matched_ = Buffer(space_.budget, table_->rows() + 1, true);
  probing_.emplace(Probing{shape_, built_, table_, matched_.data(), space_.rowsGiven});
  return {table_->morsels(), work, [this](Worker&, size_t task) { table_->copyRows(task); }, false};
}

Phase JoinRound::overRuns(void (JoinTable::*step)(size_t task)) {
  return {table_->runs(), table_->rows(), [this, step](Worker&, size_t task) { (*table_.*step)(task); }, false};
}

bool JoinRound::isSettled() {
  if (!marksRows() || shape_.givesPairs()) return false;
  const uint8_t* marks = matched_.data();
  firstUnmatched_ = std::find(marks + firstUnmatched_, marks + matched_.size(), 0) - marks;
  return firstUnmatched_ > table_->rows();
}

std::optional<Need> JoinRound::giveBuiltRows() {
  if (std::exchange(step_, Step::given) == Step::given || !marksRows() || shape_.findsPartners) return std::nullopt;
  space_.stage.addRows(nullptr, table_->rows());
  return Need{};
}

}  // namespace fuseq
