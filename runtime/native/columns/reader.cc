#include "columns/reader.h"

#include <algorithm>

#include "columns/codes.h"
#include "columns/dictionary.h"
#include "columns/nested.h"
#include "columns/numbers.h"
#include "columns/values.h"
#include "failure.h"

namespace fuseq {

void ColumnReader::open(const Column& column) {
  column_ = &column;
  entries_ = {};
}

const uint32_t* ColumnReader::codes() {
  bool isInPlace = (column_->layout == Layout::u32 || column_->layout == Layout::i32) && !column_->hasNulls();
  const uint32_t* codes = isInPlace ? column_->valuesAt<uint32_t>(start_) : scratch<uint32_t>(codes_);
  if (hasCodes_) return codes;
  Dictionary& dictionary = *column_->dictionary;
  prefetchNext();
  if (!isInPlace || largestOf(codes, count_) >= dictionary.size())
    decodeCodes(*column_, start_, count_, dictionary.size(), scratch<uint32_t>(codes_));
  if (!type_.nullable && dictionary.hasNulls()) {
    if (!entries_.validity) entries_.validity = dictionary.validity();
    for (int64_t i = 0; i < count_; i++) {
      if (!entries_.validity[codes[i]])
        badInput(start_ + i, "its dictionary entry is null, but the column is not declared .nullable()");
    }
  }
  hasCodes_ = true;
  return codes;
}

template <typename T>
const T* ColumnReader::lookUp(const T* entries, Selection wanted, T* __restrict out) {
  const uint32_t* codes = this->codes();
  if (wanted.count * 2 > count_) {
    gather(entries, codes, count_, out);
  } else {
    wanted.forEach([&](int64_t row, int64_t) { out[row] = entries[codes[row]]; });
  }
  return out;
}

const Text* ColumnReader::texts(Selection wanted) {
  auto* out = scratch<Text>(values_);
  if (hasTexts_) return out;
  if (column_->dictionary) {
    if (entries_.values || !column_->dictionary->findInPlace(codes(), wanted, out)) {
      if (!entries_.values) entries_.values = column_->dictionary->values();
      lookUp(static_cast<const Text*>(entries_.values), wanted, out);
    }
  } else {
    spill_.clear();
    StringRows rows = {*column_, start_, count_, wanted};
    Arena& spill = keptStrings_ ? *keptStrings_ : spill_;
    if (hasChildren(column_->layout)) {
      if (!packer_) packer_ = std::make_shared<Packer>(budget_, type_);
      packer_->pack(rows, spill, out);
    } else {
      decodeTexts(rows, type_, spill, out);
    }
  }
  hasTexts_ = true;
  return out;
}

const void* ColumnReader::readValues(Selection wanted) {
  if (type_.kind == Kind::string) return texts(wanted);
  if (!column_->dictionary) {
    // Vector loops would read past the end of a ragged block, so that one is copied.
    const void* inPlace = count_ % MAX_LANES == 0 ? fixedInPlace(*column_, type_, start_, count_) : nullptr;
    if (inPlace) return inPlace;
    decodeFixed(*column_, type_, start_, count_, scratch<uint64_t>(values_));
    return values_.data();
  }
  if (!entries_.values) entries_.values = column_->dictionary->values();
  return withTypeOfWidth(type_.width(), [&]<typename T>(T) -> const void* {
    return lookUp(static_cast<const T*>(entries_.values), wanted, scratch<T>(values_));
  });
}

const uint8_t* ColumnReader::readValidity() {
  auto* out = scratch<uint8_t>(validity_);
  if (column_->dictionary && column_->dictionary->hasNulls()) {
    if (!entries_.validity) entries_.validity = column_->dictionary->validity();
    return lookUp(entries_.validity, {nullptr, count_}, out);
  }
  decodeValidity(*column_, start_, count_, out);
  return out;
}

const uint64_t* ColumnReader::readKeyWords(Selection wanted) {
  auto* out = scratch<uint64_t>(keyWords_);
  if (column_->dictionary) {
    if (!entries_.keyWords) entries_.keyWords = column_->dictionary->keyWords();
    return lookUp(entries_.keyWords, wanted, out);
  }
  if (hasTexts_ || !decodeKeyWords({*column_, start_, count_, wanted}, out)) {
    const Text* strings = texts(wanted);
    wanted.forEach([&](int64_t row, int64_t) { out[row] = keyWord(strings[row]); });
  }
  return out;
}

// A regular expression may give up on a string that no wanted row has: an entry of the dictionary, or the value of a
// null. Then only the rows themselves are tested.
void ColumnReader::runTest(Context* context, StringTest test, Selection wanted, uint8_t* results) {
  auto succeeds = [](auto attempt) {
    try {
      return attempt(), true;
    } catch (const Failure& failure) {
      if (failure.kind != Failure::Kind::lambda) throw;
      return false;
    }
  };
  if (column_->dictionary) {
    auto known = std::ranges::find(entries_.results, test, &std::pair<StringTest, const uint8_t*>::first);
    if (known == entries_.results.end()) {
      auto apply = [&](const Text* all, int64_t count, uint8_t* out) { test(context, all, nullptr, count, out); };
      known = entries_.results.emplace(known, test, nullptr);
      succeeds([&] { known->second = column_->dictionary->resultsOf(test, apply); });
    }
    if (known->second) return void(lookUp(known->second, wanted, results));
  }
  const Text* strings = texts(wanted);
  if (!hasNulls()) return test(context, strings, wanted.rows, wanted.count, results);
  if (!column_->dictionary && succeeds([&] { test(context, strings, wanted.rows, wanted.count, results); })) return;
  const uint8_t* valid = readValidity();
  int32_t rows[BLOCK_ROWS];
  int64_t count = 0;
  wanted.forEach([&](int64_t row, int64_t) {
    results[row] = 0;
    if (valid[row]) rows[count++] = row;
  });
  test(context, strings, rows, count, results);
}

const uint64_t* ColumnReader::words(Selection wanted) {
  if (type_.kind == Kind::string) return keyWords(wanted);
  prefetchNext();
  const void* stored = values(wanted);
  if (type_.width() == 8 && type_.kind != Kind::f64) return static_cast<const uint64_t*>(stored);
  numbersToWords(type_.kind, stored, count_, scratch<uint64_t>(keyWords_));
  return keyWords_.data<uint64_t>();
}

void ColumnReader::prefetchNext() const {
  if (column_->layout == Layout::bits || column_->layout >= Layout::zeros) return;
  size_t width = elementBytes(column_->layout);
  prefetchBytes(column_->values.data() + (start_ + count_) * width, count_ * width);
}

bool ColumnReader::hasNulls() const {
  return type_.nullable && (column_->hasNulls() || (column_->dictionary && column_->dictionary->hasNulls()));
}

}  // namespace fuseq
