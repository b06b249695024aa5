#include "sinks/group_pages.h"

#include <bit>

#include "simd.h"

namespace fuseq {
namespace {

constexpr int64_t kRunRows = 32;

// Places whole runs of rows for as long as they are in the page of the first, as small or sorted keys are.
FUSEQ_VECTORIZED int64_t placeInPage(const uint64_t* __restrict words, int64_t count, GroupPages::Page page,
                                     uint8_t* firstRecord, uint32_t stateBytes, uint8_t** __restrict records) {
  const uint64_t first = words[0];
  int64_t done = 0;
  for (; done + kRunRows <= count; done += kRunRows) {
    const uint64_t* run = words + done;
    uint64_t differences = 0;
    for (int64_t i = 0; i < kRunRows; i++) {
      differences |= run[i] ^ first;
      records[done + i] = firstRecord + run[i] % GroupPages::kPageSlots * stateBytes;
    }
    if (differences >= GroupPages::kPageSlots) break;
#pragma GCC unroll 8
    for (int64_t i = 0; i < kRunRows; i++) page[run[i] % GroupPages::kPageSlots] = 1;
  }
  return done;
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
  while (!rows.rows && first + kRunRows <= rows.count) {
    Page page = find(words[first] >> kPageBits);
    if (!page) return first;
    int64_t placed =
        placeInPage(words + first, rows.count - first, page, recordIn(page, 0), stateBytes_, records + first);
    // The next run reaches into another page. If the one after it does too, the keys are in no order.
    int64_t end = std::min(first + placed + kRunRows, rows.count);
    first = claimEach({nullptr, end}, first + placed, words, records);
    if (first < end) return first;
    if (first + kRunRows <= rows.count && (words[first] ^ words[first + kRunRows - 1]) >= kPageSlots) break;
  }
  return claimEach(rows, first, words, records);
}

int64_t GroupPages::claimEach(Selection rows, int64_t first, const uint64_t* words, uint8_t** records) const {
  // Copies, as the compiler must assume that a store of a byte changes any member.
  const Entry* directory = directory_.data();
  const size_t stateBytes = stateBytes_;
  const int shift = shift_;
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

size_t GroupPages::listUsed(Page page, uint16_t* used) {
  // It moves the lowest bit of each byte into the highest byte.
  constexpr uint64_t kGathering = 0x0102040810204080;
  size_t count = 0;
  for (size_t base = 0; base < kPageSlots; base += 64) {
    uint64_t bits = 0;
    for (size_t at = 0; at < 64; at += 8) bits |= loadUnaligned<uint64_t>(page + base + at) * kGathering >> 56 << at;
    for (; bits != 0; bits &= bits - 1) used[count++] = base + std::countr_zero(bits);
  }
  return count;
}

size_t GroupPages::copyUsed(uint64_t id, Page page, uint8_t* target, const uint8_t** records) const {
  const size_t stateBytes = stateBytes_;
  uint16_t used[kPageSlots];
  const size_t count = listUsed(page, used);
  for (size_t slot : std::span(used, count)) {
    const uint64_t head[] = {0, id << kPageBits | slot};
    const uint8_t* state = page + kPageSlots + slot * stateBytes;
    memcpy(target, head, kHeadBytes);
    for (size_t offset = 0; offset < stateBytes; offset += 8) memcpy(target + kHeadBytes + offset, state + offset, 8);
    *records++ = std::exchange(target, target + kHeadBytes + stateBytes);
  }
  return count;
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
