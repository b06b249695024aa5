#include "sinks/group_thread.h"

#include "hash.h"
#include "joins/key_span.h"
#include "simd.h"
#include "supply.h"

namespace fuseq {
namespace {

// One multiplication would leave keys with a common stride in long runs, so there is one more round
// than there are words. The high bits are the good ones, and the result is never 0.
FUSEQ_VECTORIZED void hashKeys(uint64_t seed, const uint64_t* const* words, size_t wordCount, Selection rows,
                               uint64_t* __restrict hashes) {
  std::fill_n(hashes, rows.count, seed);
  for (size_t index = 0; index < wordCount; index++) {
    const uint64_t* word = words[index];
    if (rows.rows) {
      for (int64_t i = 0; i < rows.count; i++) hashes[i] = stir(hashes[i] ^ word[rows.rows[i]]);
    } else {
      for (int64_t i = 0; i < rows.count; i++) hashes[i] = stir(hashes[i] ^ word[i]);
    }
  }
  for (int64_t i = 0; i < rows.count; i++) hashes[i] = stir(hashes[i]) | 1;
}

FUSEQ_VECTORIZED void findHomes(const uint64_t* hashes, int64_t count, const GroupTable& table, size_t recordBytes,
                                uint8_t** __restrict homes) {
  uint8_t* slots = table.slots;
  int64_t shift = table.shift;
  for (int64_t i = 0; i < count; i++) homes[i] = slots + (hashes[i] >> shift) * recordBytes;
}

// While rows are laid aside, the keys of one part in 64 still go to the table, to show how many repeat.
bool isSampled(uint64_t hash) { return (hash >> 20) % 64 == 0; }

}  // namespace

ThreadGroups::ThreadGroups(const SinkSetup& setup, uint64_t seed, Worker& worker)
    : Groups(setup.budget, setup.plan.recordBytes),
      strings(setup.budget),
      setup_(setup),
      seed_(seed),
      hasTriedPages_(!setup.plan.isIntegerKey),
      codes_(setup.budget) {
  if (hasTriedPages_) return;
  emptyRecord_ = Buffer(budget_, recordBytes_, true);
  worker.state = emptyRecord_.data();
  setup.plan.initialize(&worker);
}

bool ThreadGroups::findByCodes(BlockSource& source, Selection rows, uint8_t** records) {
  // So few groups are faster to fold one at a time.
  bool areFew = count == listedCount && count <= FEW_GROUPS / 2;
  hasCodes_ = !areFew && !isPartitioning_ && codes_.read(source, setup_.plan.codedColumns, rows);
  if (!hasCodes_ || !codes_.find(rows.count, records)) return false;
  rowsSeen_ += rows.count;
  return true;
}

bool ThreadGroups::locate(Selection rows, const uint64_t* const* words, uint64_t* hashes, uint8_t** records) {
  if (!hasTriedPages_ && count > FEW_GROUPS) {
    hasTriedPages_ = true;
    if (looksDense()) moveToPages();
  }
  reviewPartitioning();
  rowsSeen_ += rows.count;
  if (pages && locateInPages(rows, words[0], records)) return true;
  hasCodes_ &= !isPartitioning_;
  if (reserve(roomWanted(rows.count))) codes_.forget();
  hashKeys(seed_, words, setup_.plan.keyWords, rows, hashes);
  findHomes(hashes, rows.count, *this, recordBytes_, records);
  uint8_t* known[BLOCK_ROWS];
  if (hasCodes_) codes_.find(rows.count, known);
  for (int64_t i = 0; hasCodes_ && i < rows.count; i++) {
    hashes[i] = known[i] ? 0 : hashes[i];
    records[i] = known[i] ? known[i] : records[i];
  }
  if (!isPartitioning_) return false;
  for (int64_t i = 0; i < rows.count; i++) {
    if (isSampled(hashes[i])) continue;
    records[i] = partitions->append(hashes[i]);
    justLaidAside_++;
  }
  sampledRows_ += rows.count - justLaidAside_;
  return false;
}

void ThreadGroups::remember(int64_t rowCount, uint8_t* const* records) {
  // Generated code has counted each as a new group of the table.
  count -= justLaidAside_;
  rowsInPartitions += std::exchange(justLaidAside_, 0);
  if (hasCodes_) codes_.remember(rowCount, records);
}

// Growing forgets the records of all codes, so once many have come, there is room for all at once.
int64_t ThreadGroups::roomWanted(int64_t rowCount) const {
  int64_t combinations = hasCodes_ ? codes_.combinations() : 0;
  return count * 64 >= combinations ? std::max(rowCount, combinations - count) : rowCount;
}

// Filling empty slots costs about as much as a pass over as many rows.
bool ThreadGroups::isWorthPages(uint64_t slots, uint64_t span) const {
  constexpr uint64_t kFewSlots = 8 * GroupPages::kPageSlots;
  constexpr uint64_t kSmallBytes = 4 << 20;
  double expected = setup_.expectedRows >= kUnknownRows ? 0 : 2.5 * setup_.expectedRows / setup_.threads;
  double rows = std::max(2.0 * rowsSeen_, slots * recordBytes_ <= kSmallBytes ? expected : 0);
  return slots <= kFewSlots || slots <= rows || span <= expected;
}

bool ThreadGroups::looksDense() const {
  Buffer list;
  size_t found = collect(0, 0, list, 0);
  KeySpan span;
  std::vector<uint64_t> ids;
  for (const uint8_t* record : std::span(list.data<const uint8_t*>(), found)) {
    span.add(loadUnaligned<uint64_t>(record + 8));
    ids.push_back(loadUnaligned<uint64_t>(record + 8) >> GroupPages::kPageBits);
  }
  std::ranges::sort(ids);
  return isWorthPages((std::unique(ids.begin(), ids.end()) - ids.begin()) * GroupPages::kPageSlots, span.extent());
}

bool ThreadGroups::locateInPages(Selection rows, const uint64_t* words, uint8_t** records) {
  for (int64_t i = 0; (i = pages->claimExisting(rows, i, words, records)) < rows.count; i++) {
    records[i] = pages->claim(words[rows.rows ? rows.rows[i] : i]);
    if (isWorthPages(pages->slots(), pages->spanSlots())) continue;
    // The groups that were just claimed move too, and their rows then find them in the table.
    moveToTable();
    return false;
  }
  return true;
}

// A table that is far larger than the cache, and finds few of its rows, only costs time.
void ThreadGroups::reviewPartitioning() {
  int64_t manyGroups = 2 * setup_.taskRows;
  if (isPartitioning_) {
    isPartitioning_ = sampledRows_ < 4 * (count - groupsBefore_) + BLOCK_ROWS;
  } else if (!partitions && count > std::max(manyGroups, FEW_GROUPS) && 10 * count > 9 * rowsSeen_) {
    partitions.emplace(budget_, recordBytes_);
    isPartitioning_ = true;
    groupsBefore_ = count;
  }
}

void ThreadGroups::moveToPages() {
  if (pages) return;
  Buffer list;
  size_t found = collect(0, 0, list, 0);
  pages.emplace(budget_, recordBytes_, emptyRecord_.data());
  for (const uint8_t* record : std::span(list.data<const uint8_t*>(), found)) {
    uint8_t* target = pages->claim(loadUnaligned<uint64_t>(record + 8));
    memcpy(target + GroupPages::kHeadBytes, record + GroupPages::kHeadBytes, pages->stateBytes());
  }
  clear();
}

void ThreadGroups::moveToTable() {
  if (!pages) return;
  std::vector<uint64_t> ids;
  pages->listIds(ids);
  for (uint64_t id : ids) {
    GroupPages::Page page = pages->find(id);
    reserve(GroupPages::kPageSlots);
    for (size_t slot = 0; slot < GroupPages::kPageSlots; slot++) {
      if (!page[slot]) continue;
      uint64_t head[2] = {0, id << GroupPages::kPageBits | slot};
      const uint64_t* word = &head[1];
      hashKeys(seed_, &word, 1, {nullptr, 1}, &head[0]);
      auto* record = static_cast<uint8_t*>(memcpy(freeSlotFor(head[0]), head, sizeof head));
      memcpy(record + sizeof head, pages->recordIn(page, slot) + sizeof head, pages->stateBytes());
      count++;
    }
  }
  pages.reset();
}

}  // namespace fuseq
