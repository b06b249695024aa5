#include "files/parquet/convert.h"

#include <limits>

#include "columns/bits.h"
#include "columns/strings.h"
#include "files/parquet/cursor.h"

namespace fuseq::parquet {
namespace {

template <typename T>
void narrow(const int32_t* __restrict values, int64_t count, T* __restrict out) {
  int32_t lost = 0;
  for (int64_t i = 0; i < count; i++) lost |= (out[i] = values[i]) ^ values[i];
  for (int64_t i = 0; lost && i < count; i++) {
    // Some writers extend the sign of unsigned values too.
    if (out[i] == values[i] || static_cast<std::make_signed_t<T>>(out[i]) == values[i]) continue;
    badInput(i, std::to_string(values[i]) + " does not fit the " + std::to_string(8 * sizeof(T)) + " bits of its type");
  }
}

// A big-endian integer of any length. A null has no bytes.
__int128 decimalOf(Text text, int64_t row) {
  if (text.length == 0) return 0;
  for (; text.length > 16; text = {text.bytes + 1, text.length - 1}) {
    if (static_cast<int8_t>(text.bytes[0]) != static_cast<int8_t>(text.bytes[1]) >> 7)
      badInput(row, "its decimal has more than 38 digits");
  }
  __uint128_t high = __builtin_bswap64(loadUnaligned<uint64_t>(text.bytes));
  __int128 padded = high << 64 | __builtin_bswap64(loadUnaligned<uint64_t>(text.bytes + 8));
  return padded >> 8 * (16 - text.length);
}

// Nanoseconds of a Julian day, which reach further than 64 bits of nanoseconds do.
int64_t timestampOf(Text text, int64_t unitNanoseconds, int64_t row) {
  constexpr int64_t kEpochDay = 2'440'588, kDayNanoseconds = 86'400'000'000'000;
  if (text.length == 0) return 0;
  int64_t nanoseconds = loadUnaligned<int64_t>(text.bytes), day = loadUnaligned<int32_t>(text.bytes + 8);
  __int128 units = __int128{day - kEpochDay} * (kDayNanoseconds / unitNanoseconds) + nanoseconds / unitNanoseconds;
  // Spark counts Julian microseconds in 64 bits, and they wrap around for its last dates.
  if (day < 0 && nanoseconds <= 0 &&
      __int128{day - kEpochDay} * (kDayNanoseconds / 1000) + nanoseconds / 1000 < INT64_MIN) {
    __int128 all = __int128{day - kEpochDay} * kDayNanoseconds + nanoseconds + (__int128{1000} << 64);
    units = all / unitNanoseconds;
    nanoseconds = all % unitNanoseconds;
  }
  if (nanoseconds % unitNanoseconds != 0)
    badInput(row, "it would be rounded in the declared unit; declare a finer one");
  if (units < INT64_MIN || units > INT64_MAX)
    badInput(row, "it overflows 64 bits in the declared unit; declare a coarser one");
  return units;
}

const Text* spellUuids(const Text* uuids, int64_t count, Budget& budget, Buffer& converted) {
  constexpr size_t kLength = 36;
  auto* texts = converted.reserve<Text>(budget, count * (sizeof(Text) + kLength) + STRING_PADDING);
  auto* next = reinterpret_cast<uint8_t*>(texts + count);
  for (int64_t i = 0; i < count; i++) {
    texts[i] = uuids[i].length == 0 ? kEmptyText : Text{next, kLength};
    for (size_t at = 0; at < uuids[i].length; at++) {
      if (at >= 4 && at <= 10 && at % 2 == 0) *next++ = '-';
      for (int shift : {4, 0}) *next++ = "0123456789abcdef"[uuids[i].bytes[at] >> shift & 15];
    }
  }
  return texts;
}

void fromTexts(const Leaf& leaf, const Text* texts, int64_t count, void* out) {
  auto each = [&]<typename T>(T, auto convert) {
    for (int64_t i = 0; i < count; i++) static_cast<T*>(out)[i] = convert(texts[i], i);
  };
  if (leaf.physical == Physical::int96) {
    int64_t unit = 1;
    for (int digit = leaf.exponent; digit < 0; digit++) unit *= 10;
    return each(int64_t{}, [unit](Text text, int64_t row) { return timestampOf(text, unit, row); });
  }
  switch (leaf.layout) {
    case Layout::f16: return each(uint16_t{}, [](Text text, int64_t) { return loadUnaligned<uint16_t>(text.bytes); });
    case Layout::i64: return each(int64_t{}, decimalOf);
    default: return each(__int128{}, decimalOf);
  }
}

}  // namespace

void setValues(Column& column, const Leaf& leaf, const void* values, bool isUtf8, Budget& budget, Buffer& converted) {
  int64_t count = column.length;
  bool areTexts = leaf.layout == Layout::utf8 || leaf.layout == Layout::binary;
  column.layout = areTexts ? Layout::texts : leaf.layout;
  column.exponent = leaf.physical == Physical::int96 ? 0 : leaf.exponent;
  size_t width = elementBytes(column.layout);
  if (leaf.isUuid) {
    values = spellUuids(static_cast<const Text*>(values), count, budget, converted);
  } else if (leaf.layout == Layout::utf8 && !isUtf8) {
    for (int64_t i = 0; i < count; i++) checkEncoding(i, static_cast<const Text*>(values)[i]);
  } else if (!areTexts && (leaf.isBytes() || width < 4)) {
    void* out = converted.reserve(budget, count * width + STRING_PADDING);
    auto* integers = static_cast<const int32_t*>(values);
    switch (leaf.layout) {
      case Layout::bits: packBits(static_cast<const uint8_t*>(values), count, static_cast<uint8_t*>(out)); break;
      case Layout::i8: narrow(integers, count, static_cast<int8_t*>(out)); break;
      case Layout::u8: narrow(integers, count, static_cast<uint8_t*>(out)); break;
      case Layout::i16: narrow(integers, count, static_cast<int16_t*>(out)); break;
      case Layout::u16: narrow(integers, count, static_cast<uint16_t*>(out)); break;
      default: fromTexts(leaf, static_cast<const Text*>(values), count, out);
    }
    values = out;
  }
  column.values = {static_cast<const uint8_t*>(values), count * width};
}

}  // namespace fuseq::parquet
