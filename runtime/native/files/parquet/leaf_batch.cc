// How a `LeafReader` gathers the entries of a batch, and makes a column of them.
#include <algorithm>

#include "columns/bits.h"
#include "files/parquet/convert.h"
#include "files/parquet/leaf_reader.h"

namespace fuseq::parquet {
namespace {

// Moves the first `present` values to the places that are valid.
template <typename T>
void spread(T* values, int64_t present, const uint8_t* valid, int64_t count) {
  T none{};
  if constexpr (std::is_same_v<T, Text>) none = kEmptyText;
  for (int64_t i = count - 1; i >= present; i--) {
    present -= valid[i];
    T value = values[present];
    values[i] = valid[i] ? value : none;
  }
}

}  // namespace

BatchLevels LeafReader::levels() const {
  return {batch_.entries, batch_.hasDefinitions ? definitionBuffer_.data() : nullptr,
          leaf_->lists.empty() ? nullptr : repetitionBuffer_.data()};
}

void LeafReader::keepEntries(int64_t count, bool isLast) {
  loadPage(true);
  pageEntries_ -= count;
  int64_t before = std::exchange(batch_.entries, batch_.entries + count), present = count;
  bool areAllPresent = definitions_.skipHighest(count);
  if (!areAllPresent || batch_.hasDefinitions) {
    uint8_t highest = leaf_->definition;
    uint8_t* levels = definitionBuffer_.reserve(budget_, batch_.entries, batch_.hasDefinitions ? before : 0);
    if (!std::exchange(batch_.hasDefinitions, true)) memset(levels, highest, before);
    areAllPresent ? void(memset(levels + before, highest, count)) : definitions_.read(count, levels + before);
    present = std::count(levels + before, levels + batch_.entries, highest);
  }
  if (present > 0 && leaf_->layout != Layout::null_) keepValues(present, isLast && present == batch_.entries);
}

void* LeafReader::roomForValues(int64_t count) {
  size_t width = leaf_->width(), kept = batch_.isCoded ? 0 : batch_.values * width;
  return valueBuffer_.reserve(budget_, count * width + STRING_PADDING, kept);
}

void LeafReader::replaceCodes() {
  entries_->lookUp(codeBuffer_.data<uint32_t>(), batch_.values, roomForValues(batch_.values));
  batch_.isCoded = false;
  batch_.isUtf8 = entries_->isUtf8();
}

void LeafReader::keepValues(int64_t count, bool mayStayInPlace) {
  if (!std::exchange(hasValues_, true)) values_.open(*leaf_, pages_.header().encoding, valueBytes_);
  if (unwantedValues_ > 0) values_.skip(std::exchange(unwantedValues_, 0));
  if (values_.givesCodes() && !entries_) damaged("a column has codes, but no dictionary");
  // A writer gives up on its dictionary once that is too large.
  if (batch_.isCoded && !values_.givesCodes()) replaceCodes();
  int64_t before = batch_.values;
  auto next = [&] { return static_cast<uint8_t*>(roomForValues(before + count)) + before * leaf_->width(); };
  if (values_.givesCodes()) {
    batch_.isCoded |= before == 0;
    int64_t first = batch_.isCoded ? before : 0;
    auto* codes = codeBuffer_.reserve<uint32_t>(budget_, 4 * (first + count) + STRING_PADDING, 4 * first) + first;
    values_.read(count, codes, strings_);
    if (!batch_.isCoded) entries_->lookUp(codes, count, next());
    batch_.isUtf8 &= entries_->isUtf8();
  } else if (!mayStayInPlace || !(batch_.inPlace = values_.readInPlace(count))) {
    batch_.isUtf8 &= values_.read(count, next(), strings_);
    if (leaf_->isBytes()) pages_.pin();
  }
  batch_.values += count;
}

// An entry can add to a list only if that and the entry before it are inside the list.
void LeafReader::checkNesting() const {
  auto [entries, definitions, repetitions] = levels();
  if (!definitions || !repetitions) return;
  for (int64_t i = 1; i < entries; i++) {
    if (repetitions[i] > 0 && std::min(definitions[i - 1], definitions[i]) < leaf_->lists[repetitions[i] - 1])
      damaged("its levels add an element to a list that is null or empty");
  }
}

int64_t LeafReader::rowOfSlot(int64_t slot) const {
  auto [entries, definitions, repetitions] = levels();
  if (!repetitions) return slot;
  int64_t row = -1;
  for (int64_t i = 0; slot >= 0; i++) {
    row += repetitions[i] == 0;
    slot -= !definitions || definitions[i] >= leaf_->lists.back();
  }
  return row;
}

Column LeafReader::finish() {
  checkNesting();
  Column column = {.length = batch_.entries};
  uint8_t* valid = nullptr;
  if (batch_.values < batch_.entries && batch_.hasDefinitions) {
    const uint8_t* definitions = definitionBuffer_.data();
    uint8_t highest = leaf_->definition;
    int64_t entries = batch_.entries, slots = 0;
    valid = validBuffer_.reserve(budget_, entries);
    if (leaf_->lists.empty()) {
      for (; slots < entries; slots++) valid[slots] = definitions[slots] == highest;
    } else {
      // An empty or null list has an entry, but no element.
      for (int64_t i = 0, least = leaf_->lists.back(); i < entries; slots += definitions[i++] >= least)
        valid[slots] = definitions[i] == highest;
    }
    column.length = slots;
  }
  if (leaf_->layout == Layout::null_) return column;

  if (batch_.isCoded && !entries_->dictionary()) replaceCodes();
  size_t width = batch_.isCoded ? 4 : leaf_->width();
  Buffer& buffer = batch_.isCoded ? codeBuffer_ : valueBuffer_;
  const void* values = batch_.inPlace;
  if (!values) values = buffer.reserve(budget_, column.length * width + STRING_PADDING, batch_.values * width);
  if (batch_.values < column.length) {
    withTypeOfWidth(width, [&]<typename T>(T) { spread(buffer.data<T>(), batch_.values, valid, column.length); });
    size_t bytes = (column.length + 7) / 8;
    packBits(valid, column.length, validityBuffer_.reserve(budget_, bytes));
    column.validity = {validityBuffer_.data(), bytes};
  }
  if (batch_.isCoded) {
    column.layout = Layout::u32;
    column.values = {buffer.data(), column.length * width};
    column.dictionary = {entries_, entries_->dictionary()};
    return column;
  }
  try {
    setValues(column, *leaf_, values, batch_.isUtf8, budget_, converted_);
  } catch (Failure& failure) {
    if (failure.row >= 0) failure.row = rowOfSlot(failure.row);
    throw;
  }
  return column;
}

}  // namespace fuseq::parquet
