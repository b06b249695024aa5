#include "files/parquet/entries.h"

#include <algorithm>

#include "columns/codes.h"
#include "files/parquet/convert.h"
#include "files/parquet/value_reader.h"

namespace fuseq::parquet {

Entries::Entries(Budget& budget, const Leaf& leaf, PageReader& pages, const ColumnType* declared)
    : width_(leaf.width()), size_(pages.header().entries), bytes_(budget) {
  Encoding encoding = pages.header().encoding;
  if (encoding != Encoding::plain && encoding != Encoding::plainDictionary) damaged("its dictionary is not plain");
  Bytes page = pages.load(true);
  int64_t leastBits = leaf.physical == Physical::byteArray ? 32 : std::max<int64_t>(8 * leaf.storedBytes, 1);
  if (size_ > 8 * std::ssize(page) / leastBits) damaged("its dictionary has fewer values than its header says");
  if (leaf.isBytes()) page = {bytes_.copy(page.data(), page.size()), page.size()};
  ValueReader reader(budget);
  reader.open(leaf, Encoding::plain, page);
  isUtf8_ = reader.read(size_, values_.reserve(budget, size_ * width_ + STRING_PADDING), bytes_);

  try {
    Column column = {.length = size_};
    setValues(column, leaf, values_.data(), isUtf8_, budget, converted_);
    isUtf8_ = true;
    if (declared) dictionary_.emplace(budget, *declared, std::vector{column}).values();
  } catch (const Failure& failure) {
    // A bad entry is an error only in a row that has it, and that row can then be named.
    if (failure.kind != Failure::Kind::input) throw;
    dictionary_.reset();
  }
}

void Entries::lookUp(const uint32_t* codes, int64_t count, void* out) const {
  if (count > 0 && largestOf(codes, count) >= size_) damaged("a code is not in its dictionary");
  withTypeOfWidth(width_, [&]<typename T>(T) { gather(values_.data<T>(), codes, count, static_cast<T*>(out)); });
}

}  // namespace fuseq::parquet
