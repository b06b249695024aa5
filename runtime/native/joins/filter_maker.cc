#include "joins/filter_maker.h"

#include "joins/pile.h"
#include "spill/space.h"

namespace fuseq {

FilterMaker::FilterMaker(const Stage& join, const JoinSide& side, const std::vector<ColumnType>& types,
                         std::vector<Morsel> morsels, std::deque<Stage>& stages)
    : join_(join.index),
      budget_(join.options().budget),
      spill_(join.options().spill),
      types_(types),
      morsels_(std::move(morsels)),
      stages_(stages) {
  for (const Morsel& morsel : morsels_) rows_ += morsel.rows;
  for (size_t index = 0; index < side.keys.size(); index++) {
    Key key = {side.keys[index]};
    for (const FilterTarget& target : side.filters) {
      const Stage& stage = stages[target.stage];
      // Making a filter from more rows than it will see costs more than it can save.
      if (target.key == index && !stage.isFinished() && rows_ <= stage.tableRows()) key.targets.push_back(target);
    }
    key.spans.resize(morsels_.size());
    if (!key.targets.empty()) keys_.push_back(std::move(key));
  }
}

template <typename Visit>
void FilterMaker::forEachWord(const Key& key, const Morsel& morsel, Visit visit) {
  RowReader reader(budget_, types_);
  ColumnReader& column = reader[key.column];
  reader.forEachBlock(morsel, [&](int64_t, int64_t count) {
    const uint64_t* words = column.words({nullptr, count});
    const uint8_t* valid = column.hasNulls() ? column.validity() : nullptr;
    for (int64_t row = 0; row < count; row++) {
      if (!valid || valid[row]) visit(words[row]);
    }
  });
}

std::optional<Phase> FilterMaker::nextPhase() {
  if (keys_.empty()) return std::nullopt;
  auto overMorsels = [this](auto run) {
    auto runKeys = [this, run](Worker&, size_t task) {
      Morsel morsel = loaded(budget_, morsels_[task]);
      for (Key& key : keys_) run(key, morsel, task);
    };
    return Phase{morsels_.size(), workOfReading(morsels_), runKeys, false};
  };
  switch (phasesDone_++) {
    case 0:
      return overMorsels([this](Key& key, const Morsel& morsel, size_t task) {
        KeySpan span;
        forEachWord(key, morsel, [&](uint64_t word) { span.add(word); });
        key.spans[task] = span;
      });
    case 1:
      for (Key& key : keys_) {
        KeySpan span;
        for (const KeySpan& part : key.spans) span.add(part);
        size_t mostBytes = std::clamp(spill_.room() / 4, budget_.limit() / 64, budget_.limit() / 16);
        key.filter = std::make_shared<KeyFilter>(budget_, span, rows_, mostBytes);
      }
      return overMorsels([this](Key& key, const Morsel& morsel, size_t) {
        forEachWord(key, morsel, [&](uint64_t word) { key.filter->add(word); });
      });
    default:
      for (const Key& key : std::exchange(keys_, {})) {
        for (const FilterTarget& target : key.targets)
          stages_[target.stage].addFilter({target.column, key.filter}, join_);
      }
      return std::nullopt;
  }
}

}  // namespace fuseq
