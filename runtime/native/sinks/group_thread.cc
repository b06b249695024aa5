#include "sinks/group_thread.h"

#include "columns/strings.h"
#include "hash.h"
#include "joins/key_span.h"
#include "simd.h"
#include "supply.h"

namespace fuseq {
namespace {

// One multiplication would leave keys with a common stride in long runs, so there is one more round
// than there are words. It gives what `hashOfKey` does.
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

// A scan that may get run-time filters lists its rows even if they are all of the block's.
Selection simplified(Selection rows) {
  return rows.rows && rows.count > 0 && rows.rows[rows.count - 1] == rows.count - 1 ? Selection{nullptr, rows.count}
                                                                                    : rows;
}

// While rows are laid aside, the keys of one part in 64 still go to the table, to show how many repeat.
bool isSampled(uint64_t hash) { return (hash >> 20) % 64 == 0; }

}  // namespace

ThreadGroups::ThreadGroups(const SinkSetup& setup, SharedGroups& shared, Worker& worker)
    : Groups(setup.budget, setup.plan.recordBytes),
      heap(setup, shared.shape, worker),
      setup_(setup),
      shared_(shared),
      worker_(worker),
      empty_(setup, shared.shape, worker),
      hasTriedPages_(!setup.plan.isIntegerKey),
      codes_(setup.budget) {}

bool ThreadGroups::findByCodes(BlockSource& source, Selection rows, uint8_t** records) {
  reviewMemory();
  // So few groups are faster to fold one at a time.
  bool areFew = count == listedCount && count <= FEW_GROUPS / 2;
  hasCodes_ = !areFew && !isPartitioning_ && codes_.read(source, setup_.plan.codedColumns, simplified(rows));
  if (!hasCodes_ || !codes_.find(rows.count, records)) return false;
  rowsSeen_ += rows.count;
  return true;
}

bool ThreadGroups::locate(Selection rows, const uint64_t* const* words, uint64_t* hashes, uint8_t** records) {
  reviewMemory();
  rows = simplified(rows);
  blocks_++;
  rowsInBlocks_ += rows.count;
  if (!hasTriedPages_ && count > FEW_GROUPS) {
    hasTriedPages_ = true;
    if (looksDense()) moveToPages();
  }
  reviewPartitioning();
  rowsSeen_ += rows.count;
  if (pages && locateInPages(rows, words[0], records)) return true;
  hasCodes_ &= !isPartitioning_;
  makeRoom(rows.count);
  hashRows(rows, words, hashes);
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

// The words of long strings differ between processes, so a run that must repeat itself hashes their stable ones.
void ThreadGroups::hashRows(Selection rows, const uint64_t* const* words, uint64_t* hashes) {
  const RecordShape& shape = shared_.shape;
  if (!setup_.share.seed || shape.keyStrings == 0) return hashKeys(shared_.seed, words, shape.keyWords, rows, hashes);
  std::vector<const uint64_t*> arrays(words, words + shape.keyWords);
  auto* stable = stableWords_.reserve<uint64_t>(budget_, 8 * BLOCK_ROWS * shape.keyStrings);
  for (size_t index = 0; index < shape.keyStrings; index++, stable += BLOCK_ROWS) {
    auto* texts = reinterpret_cast<const Text*>(words[shape.keyWords + index]);
    const uint64_t* own = std::exchange(arrays[shape.parts[index].detail / 8 - 1], stable);
    rows.forEach([&](int64_t row, int64_t) { stable[row] = own[row] >> 63 ? stableWord(texts[row]) : own[row]; });
  }
  hashKeys(shared_.seed, arrays.data(), shape.keyWords, rows, hashes);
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
  bool takesAll = count * 64 >= combinations && combinations - count > rowCount;
  return takesAll && heap.canAfford(bytesToReserve(combinations - count)) ? combinations - count : rowCount;
}

// How many will come to this thread in all. Blocks that are far from full show that filters drop most.
std::optional<double> ThreadGroups::expectedRows() const {
  if (setup_.expectedRows >= kUnknownRows) return std::nullopt;
  double kept = blocks_ == 0 ? 1 : std::min(1.0, 4.0 * rowsInBlocks_ / (blocks_ * BLOCK_ROWS));
  return kept * setup_.expectedRows / setup_.threads;
}

// Filling empty slots costs about as much as a pass over as many rows.
bool ThreadGroups::isWorthPages(uint64_t slots, uint64_t span) const {
  constexpr uint64_t kFewSlots = 8 * GroupPages::kPageSlots;
  constexpr uint64_t kSmallBytes = 4 << 20;
  double expected = 2.5 * expectedRows().value_or(0);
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
  uint64_t slots = (std::unique(ids.begin(), ids.end()) - ids.begin()) * GroupPages::kPageSlots;
  return isWorthPages(slots, span.extent()) && heap.canAfford(slots * recordBytes_);
}

bool ThreadGroups::locateInPages(Selection rows, const uint64_t* words, uint8_t** records) {
  bool hasSpilled = false;
  for (int64_t i = 0; (i = pages->claimExisting(rows, i, words, records)) < rows.count; i++) {
    if (isPressed(pages->pageBytes())) {
      // The groups that were just claimed go too, with no rows, and the block starts again.
      spill(worker_);
      if (std::exchange(hasSpilled, true)) leavePages();
      if (!pages) return false;
      rowsSeen_ = rows.count;
      i = -1;
      continue;
    }
    records[i] = pages->claim(words[rows.rows ? rows.rows[i] : i]);
    if (isWorthPages(pages->slots(), pages->spanSlots())) continue;
    // The groups that were just claimed move too, and their rows then find them in the table.
    moveToTable(worker_);
    return false;
  }
  return true;
}

// A table that is far larger than the cache, and finds few of its rows, only costs time.
void ThreadGroups::reviewPartitioning() {
  constexpr size_t kCachedBytes = 256 << 10, kWideBytes = 64;
  int64_t manyGroups = 2 * setup_.taskRows;
  // With few rows in all, a wrong guess costs little, while growing a table of wide records would be most of the work.
  if (recordBytes_ > kWideBytes && expectedRows().value_or(kUnknownRows) <= manyGroups)
    manyGroups = std::min<int64_t>(manyGroups, kCachedBytes / recordBytes_);
  if (isPartitioning_) {
    isPartitioning_ = sampledRows_ < 4 * (count - groupsBefore_) + BLOCK_ROWS;
  } else if (!partitions && count > std::max(manyGroups, FEW_GROUPS) && 10 * count > 9 * rowsSeen_ &&
             heap.canAfford(4 * GroupPartitions::leastBytes(recordBytes_))) {
    partitions.emplace(budget_, recordBytes_);
    isPartitioning_ = true;
    groupsBefore_ = count;
  }
}

void ThreadGroups::moveToPages() {
  if (pages) return;
  Buffer list;
  size_t found = collect(0, 0, list, 0);
  pages.emplace(budget_, recordBytes_, empty_.data());
  for (const uint8_t* record : std::span(list.data<const uint8_t*>(), found)) {
    uint8_t* target = pages->claim(loadUnaligned<uint64_t>(record + 8));
    memcpy(target + GroupPages::kHeadBytes, record + GroupPages::kHeadBytes, pages->stateBytes());
  }
  clear();
}

}  // namespace fuseq
