#include "sinks/group_pages.h"

#include "simd.h"

namespace fuseq {
namespace {

// Says whether all words are in the page of the first, which small keys often are.
FUSEQ_VECTORIZED bool placeInPage(const uint64_t* __restrict words, int64_t count, uint8_t* firstRecord,
                                  uint32_t stateBytes, uint8_t** __restrict records) {
  uint64_t differences = 0;
  for (int64_t i = 0; i < count; i++) {
    differences |= words[i] ^ words[0];
    records[i] = firstRecord + words[i] % GroupPages::kPageSlots * stateBytes;
  }
  return differences < GroupPages::kPageSlots;
}

}  // namespace

GroupPages::GroupPages(Budget& budget, size_t recordBytes, const uint8_t* emptyRecord)
    : stateBytes_(recordBytes - kHeadBytes),
      emptyPage_(budget, kPageSlots * (1 + stateBytes_), true),
      memory_(budget),
      directory_(64),
      mask_(63),
      shift_(64 - 6) {
  for (size_t slot = 0; slot < kPageSlots; slot++)
    memcpy(recordIn(emptyPage_.data(), slot) + kHeadBytes, emptyRecord + kHeadBytes, stateBytes_);
}

int64_t GroupPages::claimExisting(Selection rows, int64_t first, const uint64_t* words, uint8_t** records) const {
  // Copies, as the compiler must assume that a store of a byte changes any member.
  const Entry* directory = directory_.data();
  const size_t stateBytes = stateBytes_;
  const int shift = shift_;
  if (pageCount_ == 1 && !rows.rows && first == 0 && rows.count > 0) {
    Page page = find(words[0] >> kPageBits);
    if (page && placeInPage(words, rows.count, recordIn(page, 0), stateBytes, records)) {
      for (int64_t i = 0; i < rows.count; i++) page[words[i] % kPageSlots] = 1;
      return rows.count;
    }
  }
  for (int64_t i = first; i < rows.count; i++) {
    uint64_t word = words[rows.rows ? rows.rows[i] : i];
    uint64_t id = word >> kPageBits;
    const Entry& entry = directory[spread(id, shift)];
    Page page = entry.id == id ? entry.page : find(id);
    if (!page) return i;
    page[word % kPageSlots] = 1;
    records[i] = page + kPageSlots - kHeadBytes + word % kPageSlots * stateBytes;
  }
  return rows.count;
}

void GroupPages::enter(Entry entry) {
  size_t index = spread(entry.id, shift_);
  while (directory_[index].page) index = (index + 1) & mask_;
  directory_[index] = entry;
}

GroupPages::Page GroupPages::add(uint64_t id) {
  auto* page = static_cast<Page>(memcpy(memory_.allocate(emptyPage_.size()), emptyPage_.data(), emptyPage_.size()));
  if (4 * ++pageCount_ > directory_.size()) {
    mask_ = 2 * mask_ + 1;
    shift_--;
    for (Entry entry : std::exchange(directory_, std::vector<Entry>(mask_ + 1))) {
      if (entry.page) enter(entry);
    }
  }
  enter({id, page});
  // Flipping the sign bit keeps small negative and positive keys next to each other.
  uint64_t ordered = id ^ uint64_t { 1 } << (63 - kPageBits);
  firstId_ = std::min(firstId_, ordered);
  lastId_ = std::max(lastId_, ordered);
  return page;
}

void GroupPages::listIds(std::vector<uint64_t>& ids) const {
  for (Entry entry : directory_) {
    if (entry.page) ids.push_back(entry.id);
  }
}

}  // namespace fuseq
