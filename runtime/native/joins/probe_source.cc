#include "joins/probe_source.h"

#include <numeric>

namespace fuseq {
namespace {

bool pairsRows(JoinKind kind) { return kind == JoinKind::inner || kind == JoinKind::left || kind == JoinKind::full; }

// Whether a row of the side that the join keeps is given on its own.
bool isGivenAlone(JoinKind kind, bool hasMatch) {
  return kind == JoinKind::mark || hasMatch == (kind == JoinKind::semi);
}

}  // namespace

ProbeSource::ProbeSource(Budget& budget, Probing& probing, Worker& worker)
    : probing_(probing),
      plan_(probing.shape.plan),
      table_(*probing.table),
      worker_(worker),
      isExact_(probing.shape.isExact()),
      // With at most one pair for each row, the unmatched rows can go in the same block, and in order.
      givesPairs_(pairsRows(plan_.kind) && !plan_.ordered &&
                  (table_.hasChains() || plan_.kind == JoinKind::inner ||
                   (plan_.kind == JoinKind::left && probing.builtSide == 0))),
      givesProbedRows_(plan_.ordered || plan_.kind == JoinKind::full ||
                       (plan_.kind != JoinKind::inner && probing.probedSide() == probing.shape.keptSide)),
      givesFirstMatches_(probing.shape.findsPartners && probing.builtSide == 0),
      pairs_(budget, probing, worker),
      keys_(budget, plan_, plan_.sides[probing.probedSide()], pairs_.probed, probing.shape.isStable) {}

void ProbeSource::open(Morsel& morsel) {
  morsel_ = &morsel;
  rowsSeen_ = 0;
  state_.step = ProbeState::Step::nextBlock;
  pairs_.hasProbed = pairs_.isProbedPresent = !!morsel.batch;
  if (!morsel.batch) return;
  pairs_.probed.open(*morsel.batch);
  Lender& lender = worker_.output.lender;
  const JoinShape& shape = probing_.shape;
  lender.firstInput = probing_.builtSide == 0 ? shape.types[0].size() : 0;
  lender.table = probing_.table;
  lender.mayBeKept &= !shape.hasPositions[0] && !shape.hasPositions[1];
  if (!morsel.unfinished) return;
  state_ = *std::exchange(morsel.unfinished, nullptr);
  if (state_.step != ProbeState::Step::nextBlock) loadBlock();
}

bool ProbeSource::suspend() {
  if (!morsel_->batch) return false;
  int64_t done = rowsSeen_ - (state_.step == ProbeState::Step::nextBlock ? 0 : state_.blockRows);
  if (done == morsel_->rows) return false;
  *morsel_ = {morsel_->batch, morsel_->start + done, morsel_->rows - done, morsel_->position + done,
              std::make_shared<ProbeState>(state_)};
  return true;
}

int64_t ProbeSource::nextBlock() {
  do {
    worker_.checkStop();
    pairs_.count = 0;
    pairs_.isIdentity = false;
    if (!fillBlock()) return 0;
  } while (pairs_.count == 0);
  worker_.firstRow = plan_.ordered ? morsel_->position + rowsSeen_ - state_.blockRows
                                   : probing_.rowsGiven.fetch_add(pairs_.count, std::memory_order_relaxed);
  return pairs_.count;
}

// Takes one step, which may leave the block empty. Says whether there was one to take.
bool ProbeSource::fillBlock() {
  switch (state_.step) {
    case ProbeState::Step::nextBlock:
      if (rowsSeen_ == morsel_->rows) return false;
      if (!morsel_->batch) {
        listTableRows();
        return true;
      }
      loadBlock();
      startChains();
      [[fallthrough]];
    case ProbeState::Step::pairs:
      walkChains();
      pairs_.prefetchBuilt();
      if (!isExact_) keepEqualKeys();
      if (plan_.match && pairs_.count > 0) {
        alignas(64) uint8_t holds[BLOCK_ROWS];
        plan_.match(&worker_, pairs_.count, holds);
        keepPairs(holds);
      }
      givesFirstMatches_ ? keepFirstMatches() : noteMatches();
      state_.step = state_.walking > 0 ? ProbeState::Step::pairs
                    : givesProbedRows_ ? ProbeState::Step::rows
                                       : ProbeState::Step::nextBlock;
      if (!givesPairs_ && !givesFirstMatches_) pairs_.count = 0;
      // Without chains, pairs are in the order of their rows.
      pairs_.isIdentity = !table_.hasChains() && pairs_.count == state_.blockRows;
      return true;
    default:
      listProbedRows();
      state_.step = ProbeState::Step::nextBlock;
      return true;
  }
}

void ProbeSource::loadBlock() {
  state_.blockRows = std::min(BLOCK_ROWS, morsel_->rows - rowsSeen_);
  pairs_.probed.seek(morsel_->start + rowsSeen_, state_.blockRows);
  rowsSeen_ += state_.blockRows;
  keys_.read(state_.blockRows);
  pairs_.useProbed(givesProbedRows_ ? Selection{nullptr, state_.blockRows} : Selection{state_.hits, state_.hitCount});
}

void ProbeSource::startChains() {
  uint32_t* firsts = state_.places;
  int64_t rows = state_.blockRows;
  table_.index().find(keys_.lookupWords(), rows, firsts);
  if (const uint8_t* usable = keys_.usable()) {
    for (int64_t row = 0; row < rows; row++) firsts[row] = usable[row] ? firsts[row] : 0;
  }
  uint32_t misses = 0;
  for (int64_t row = 0; row < rows; row++) misses += firsts[row] == 0;
  int64_t count = misses == 0 ? rows : 0;
  std::iota(state_.walkers, state_.walkers + count, 0);
  for (int64_t row = 0; misses > 0 && row < rows; row++) {
    uint32_t first = firsts[row];
    state_.walkers[count] = row;
    firsts[count] = first;
    count += first != 0;
  }
  state_.walking = state_.hitCount = count;
  state_.kept = state_.at = 0;
  std::copy_n(state_.walkers, count, state_.hits);
  if (!givesPairs_ || givesProbedRows_) std::fill_n(state_.partners, rows, 0);
  if (!givesProbedRows_) pairs_.useProbed({count == rows ? nullptr : state_.hits, count});
}

void ProbeSource::walkChains() {
  ProbeState& state = state_;
  if (!table_.hasChains()) {
    pairs_.count = std::exchange(state.walking, 0);
    std::copy_n(state.walkers, pairs_.count, pairs_.probedRows);
    std::copy_n(state.places, pairs_.count, pairs_.builtRows);
    return;
  }
  const uint32_t* next = table_.next();
  int64_t count = 0, kept = state.kept, at = state.at, walking = state.walking;
  while (walking > 0 && count < BLOCK_ROWS) {
    for (int64_t end = std::min(walking, at + BLOCK_ROWS - count); at < end; at++) {
      int32_t row = state.walkers[at];
      uint32_t place = state.places[at];
      pairs_.probedRows[count] = row;
      pairs_.builtRows[count++] = place;
      uint32_t following = next[place];
      state.walkers[kept] = row;
      state.places[kept] = following;
      // A row that needs only one match has its partner by now, or goes on.
      kept += following != 0 && (givesPairs_ || state.partners[row] == 0);
    }
    if (at == walking) {
      walking = kept;
      at = kept = 0;
    }
  }
  pairs_.count = count;
  state.kept = kept;
  state.at = at;
  state.walking = walking;
}

void ProbeSource::keepEqualKeys() {
  uint8_t equal[BLOCK_ROWS];
  int64_t count = pairs_.count;
  const int32_t* rows = pairs_.probedRows;
  auto storedAt = [this](int64_t pair) { return table_.stored().rowAt(pairs_.builtRows[pair]); };
  const std::vector<size_t>& columns = plan_.sides[probing_.probedSide()].keys;
  // A short string is its own word, and that of a long one is negative.
  if (columns.size() == 1 && !plan_.matchNulls) {
    int64_t all = 0;
    for (uint64_t word : std::span(keys_.lookupWords(), state_.blockRows)) all |= word;
    if (all >= 0) return;
  }
  memset(equal, 1, count);
  for (size_t key = 0; key < columns.size(); key++) {
    const uint64_t* words = keys_.wordsOf(key);
    BuiltRows::Field field = table_.key(key);
    for (int64_t i = 0; columns.size() > 1 && i < count; i++)
      equal[i] &= words[rows[i]] == BuiltRows::load<uint64_t>(storedAt(i) + field.offset);

    const uint8_t* valid = keys_.validityOf(key);
    for (int64_t i = 0; (valid || field.validity >= 0) && i < count; i++) {
      equal[i] &= (!valid || valid[rows[i]]) == (field.validity < 0 || storedAt(i)[field.validity]);
    }

    if (pairs_.probed[columns[key]].type().kind != Kind::string) continue;
    int64_t offset = table_.column(plan_.sides[probing_.builtSide].keys[key]).offset;
    for (int64_t i = 0; i < count; i++) {
      if (!equal[i] || static_cast<int64_t>(words[rows[i]]) >= 0) continue;
      Text a = static_cast<const Text*>(pairs_.probedValues(columns[key]))[rows[i]];
      Text b = BuiltRows::load<Text>(storedAt(i) + offset);
      equal[i] = a.length == b.length && memcmp(a.bytes, b.bytes, a.length) == 0;
    }
  }
  keepPairs(equal);
}

void ProbeSource::keepPairs(const uint8_t* keep) {
  int64_t count = 0;
  for (int64_t i = 0; i < pairs_.count; i++) {
    pairs_.probedRows[count] = pairs_.probedRows[i];
    pairs_.builtRows[count] = pairs_.builtRows[i];
    count += keep[i] != 0;
  }
  pairs_.count = count;
}

void ProbeSource::noteMatches() {
  uint32_t* partners = state_.partners;
  for (int64_t i = 0; givesProbedRows_ && i < pairs_.count; i++) partners[pairs_.probedRows[i]] = pairs_.builtRows[i];
  if (!probing_.matched) return;
  // If only keys decide, whoever marked a row first goes on to mark the rest with that key. This row can stop.
  bool othersFinish = !pairsRows(plan_.kind) && !plan_.match;
  for (int64_t i = 0; i < pairs_.count; i++) {
    if (othersFinish && partners[pairs_.probedRows[i]] != 0) continue;
    std::atomic_ref mark(probing_.matched[pairs_.builtRows[i]]);
    if (!mark.load(std::memory_order_relaxed)) {
      mark.store(1, std::memory_order_relaxed);
    } else if (othersFinish) {
      partners[pairs_.probedRows[i]] = pairs_.builtRows[i];
    }
  }
}

void ProbeSource::keepFirstMatches() {
  uint8_t isFirst[BLOCK_ROWS];
  for (int64_t i = 0; i < pairs_.count; i++) {
    uint32_t& partner = state_.partners[pairs_.probedRows[i]];
    std::atomic_ref mark(probing_.matched[pairs_.builtRows[i]]);
    isFirst[i] = partner == 0 && !mark.load(std::memory_order_relaxed) && !mark.exchange(1, std::memory_order_relaxed);
    // As in `noteMatches`, whoever was first goes on.
    if (!isFirst[i] && !plan_.match) partner = pairs_.builtRows[i];
  }
  keepPairs(isFirst);
}

void ProbeSource::listProbedRows() {
  bool isOuter = plan_.kind == JoinKind::left || plan_.kind == JoinKind::full;
  bool givesUnmatched = plan_.kind != JoinKind::inner && isGivenAlone(plan_.kind, false);
  bool givesMatched = isOuter || plan_.kind == JoinKind::inner ? !givesPairs_ : isGivenAlone(plan_.kind, true);
  int64_t count = 0;
  for (int64_t row = 0; row < state_.blockRows; row++) {
    pairs_.probedRows[count] = row;
    pairs_.builtRows[count] = state_.partners[row];
    count += state_.partners[row] != 0 ? givesMatched : givesUnmatched;
  }
  pairs_.count = count;
  pairs_.isIdentity = count == state_.blockRows;
}

// A mark is the same for a whole block, so a mark join goes over its rows twice: matched, then unmatched.
void ProbeSource::listTableRows() {
  int64_t first = 1 + morsel_->start + rowsSeen_;
  int64_t rows = std::min(BLOCK_ROWS, morsel_->rows - rowsSeen_);
  bool wantsMatched = plan_.kind == JoinKind::semi || (plan_.kind == JoinKind::mark && !pairs_.isProbedPresent);
  int64_t count = 0;
  for (int64_t row = first; row < first + rows; row++) {
    pairs_.builtRows[count] = row;
    count += (probing_.matched[row] != 0) == wantsMatched;
  }
  pairs_.count = count;
  pairs_.isProbedPresent = wantsMatched;
  if (plan_.kind != JoinKind::mark || !wantsMatched) rowsSeen_ += rows;
}

}  // namespace fuseq
