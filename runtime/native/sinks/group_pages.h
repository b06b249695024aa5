#pragma once

#include <algorithm>

#include "columns/column.h"
#include "hash.h"

namespace fuseq {

// Groups of integer keys that lie close together, as pages of an array that the key indexes. Nothing
// is hashed, compared or moved, and a page holds only states: a record's hash and key are left out.
class GroupPages {
 public:
  static constexpr int kPageBits = 10;
  static constexpr size_t kPageSlots = size_t{1} << kPageBits;
  static constexpr size_t kHeadBytes = 16;

  // A byte for each slot that says whether a row came to it, and then the states.
  using Page = uint8_t*;

  // `emptyRecord` has the state of no rows.
  GroupPages(Budget& budget, size_t recordBytes, const uint8_t* emptyRecord);

  size_t stateBytes() const { return stateBytes_; }
  size_t slots() const { return pageCount_ * kPageSlots; }
  size_t pageBytes() const { return emptyPage_.size(); }
  size_t bytes() const { return memory_.bytes(); }
  // What the pages would cover, were there none missing between them.
  uint64_t spanSlots() const {
    return pageCount_ == 0 ? 0 : std::min<uint64_t>(lastId_ - firstId_ + 1, uint64_t{1} << 52) << kPageBits;
  }

  // Where the record of a page's slot would start if it had a head.
  uint8_t* recordIn(Page page, size_t slot) const { return page + kPageSlots + slot * stateBytes_ - kHeadBytes; }

  // The same for a key, whose group exists from now on.
  uint8_t* claim(uint64_t word) {
    Page page = find(word >> kPageBits);
    if (!page) page = add(word >> kPageBits);
    page[word % kPageSlots] = 1;
    return recordIn(page, word % kPageSlots);
  }

  // Claims the groups of rows from the `first` on, while their pages exist. Gives the first that it could not.
  int64_t claimExisting(Selection rows, int64_t first, const uint64_t* words, uint8_t** records) const;

  Page find(uint64_t id) const {
    size_t index = spread(id, shift_);
    while (directory_[index].page && directory_[index].id != id) index = (index + 1) & mask_;
    return directory_[index].page;
  }

  void listIds(std::vector<uint64_t>& ids) const;

  // Visits the key and the record of each group.
  template <typename Visit>
  void forEach(Visit visit) const {
    uint16_t used[kPageSlots];
    for (auto [id, page] : directory_) {
      if (!page) continue;
      for (size_t slot : std::span(used, listUsed(page, used))) visit(id << kPageBits | slot, recordIn(page, slot));
    }
  }

  // Makes whole records of a page's groups at `target`, with no hashes. Lists them, and gives their number.
  size_t copyUsed(uint64_t id, Page page, uint8_t* target, const uint8_t** records) const;

  // Makes a whole record of a group.
  void copyWithHead(uint8_t* target, uint64_t hash, uint64_t word, const uint8_t* record) const {
    memcpy(target, &hash, 8);
    memcpy(target + 8, &word, 8);
    for (size_t offset = kHeadBytes; offset < kHeadBytes + stateBytes_; offset += 8)
      memcpy(target + offset, record + offset, 8);
  }

 private:
  struct Entry {
    uint64_t id;
    Page page;
  };

  // Multiplying by the golden ratio spreads neighbours evenly.
  static uint64_t spread(uint64_t id, int shift) { return id * kGoldenRatio >> shift; }
  // Lists the slots of a page that a row came to, and gives their number.
  static size_t listUsed(Page page, uint16_t* used);
  int64_t claimEach(Selection rows, int64_t first, const uint64_t* words, uint8_t** records) const;
  Page add(uint64_t id);
  void enter(Entry entry);

  const size_t stateBytes_;
  Buffer emptyPage_;
  Arena memory_;
  std::vector<Entry> directory_;
  size_t mask_;
  int shift_;
  size_t pageCount_ = 0;
  uint64_t firstId_ = UINT64_MAX, lastId_ = 0;
};

}  // namespace fuseq
