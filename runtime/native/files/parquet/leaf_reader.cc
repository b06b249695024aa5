// How a `LeafReader` gets through its pages. What it makes of a batch's entries is in leaf_batch.cc.
#include "files/parquet/leaf_reader.h"

#include <algorithm>

namespace fuseq::parquet {

void LeafReader::open(const FileBytes& file, const Leaf& leaf, const RowGroup& group, size_t index,
                      const ColumnType* declared) {
  leaf_ = &leaf;
  declared_ = declared;
  pages_.open(file, group.chunks[index]);
  entries_.reset();
  row_ = pageEntries_ = 0;
  groupRows_ = group.rows;
  laterEntries_ = group.chunks[index].entries;
  isAtStart_ = true;
  unread_ = {};
}

void LeafReader::nextPage() {
  do {
    const PageHeader& header = pages_.next();
    if (header.isData()) {
      pageEntries_ = header.entries;
    } else {
      if (entries_ || !isAtStart_) damaged("a dictionary is not the first page of its column");
      entries_ = std::make_shared<Entries>(budget_, *leaf_, pages_, declared_);
    }
  } while (pageEntries_ == 0);
  if ((laterEntries_ -= pageEntries_) < 0) damaged("a column has more values than the footer says");
  isAtStart_ = hasLevels_ = hasValues_ = false;
  unwantedValues_ = 0;
}

void LeafReader::loadPage(bool wantsValues) {
  if (hasLevels_ && (!wantsValues || pages_.hasValues())) return;
  Cursor page(pages_.load(wantsValues));
  if (std::exchange(hasLevels_, true)) return;
  const PageHeader& header = pages_.header();
  if (header.type == PageHeader::Type::data) {
    repetitions_.openV1(page, header.repetitionEncoding, header.entries, leaf_->lists.size());
    definitions_.openV1(page, header.definitionEncoding, header.entries, leaf_->definition);
  } else {
    repetitions_.open(page.take(header.repetitionBytes), leaf_->lists.size());
    definitions_.open(page.take(header.definitionBytes), leaf_->definition);
  }
  valueBytes_ = page.rest();
}

void LeafReader::skipEntries(int64_t count) {
  // Nothing of the page is wanted any more.
  if ((pageEntries_ -= count) == 0) return;
  loadPage(leaf_->lists.empty());
  if (definitions_.skipHighest(count)) return void(unwantedValues_ += count);
  uint8_t levels[sizeof ahead_];
  for (; count > 0; count -= sizeof levels) {
    int64_t step = std::min<int64_t>(count, sizeof levels);
    definitions_.read(step, levels);
    unwantedValues_ += std::count(levels, levels + step, leaf_->definition);
  }
}

void LeafReader::advanceFlat(int64_t rows, bool keeps) {
  while (rows > 0) {
    if (pageEntries_ == 0) nextPage();
    int64_t count = std::min(rows, pageEntries_);
    rows -= count;
    keeps ? keepEntries(count, rows == 0) : skipEntries(count);
  }
}

bool LeafReader::lookAhead(bool wantsValues) {
  if (!unread_.empty()) return true;
  if (pageEntries_ == 0 && laterEntries_ == 0) return false;
  bool isFirst = isAtStart_;
  if (pageEntries_ == 0) nextPage();
  loadPage(wantsValues);
  unread_ = {ahead_, std::min<size_t>(pageEntries_, sizeof ahead_)};
  repetitions_.read(unread_.size(), ahead_);
  if (isFirst && ahead_[0] != 0) damaged("a column starts in the middle of a row");
  return true;
}

// A row ends only where the next one starts, which may be in a later page.
void LeafReader::advanceNested(int64_t rows, bool keeps) {
  // Of the batch, or else of the row that is being passed over.
  int64_t entries = 0;
  while (lookAhead(keeps && rows > 0)) {
    size_t count = 0;
    int64_t rowsBefore = rows;
    for (; count < unread_.size() && (rows > 0 || unread_[count] != 0); count++) rows -= unread_[count] == 0;
    if (count == 0) return;
    entries = keeps || rows == rowsBefore ? entries + count : 0;
    if (entries > kMostBatchEntries)
      badInput(-1, "lists with more than 2^26 elements in a batch of rows are not supported");
    if (keeps) {
      uint8_t* kept = repetitionBuffer_.reserve(budget_, batch_.entries + count, batch_.entries);
      std::copy_n(unread_.data(), count, kept + batch_.entries);
    }
    keeps ? keepEntries(count, false) : skipEntries(count);
    unread_ = unread_.subspan(count);
  }
  if (rows > 0) damaged("a column has fewer rows than the footer says");
}

Column LeafReader::read(int64_t firstRow, int64_t rows) {
  if (leaf_->layout == Layout::null_ && declared_) return {.length = rows};
  pages_.unpin();
  strings_.clear();
  batch_ = {};
  auto advance = leaf_->lists.empty() ? &LeafReader::advanceFlat : &LeafReader::advanceNested;
  if (firstRow > row_) (this->*advance)(firstRow - row_, false);
  (this->*advance)(rows, true);
  row_ = firstRow + rows;
  if (row_ == groupRows_ && pageEntries_ + laterEntries_ > 0) damaged("a column has more rows than the footer says");
  return finish();
}

}  // namespace fuseq::parquet
