// Sorts, ranks and finds the keys that generated code makes of an array's elements.
#include <bit>
#include <cstring>
#include <new>
#include <optional>

#include "hash.h"
#include "library/arrays/sort.h"

namespace fuseq {
namespace {

struct Key {
  int64_t rank;
  int64_t word;
  const uint8_t* text;
  int64_t length;

  bool operator==(const Key& other) const {
    return word == other.word && rank == other.rank && length == other.length &&
           (length == 0 || std::memcmp(text, other.text, length) == 0);
  }
  uint64_t hash() const { return hashWord(length > 0 ? fq_stableWord(text, length) : word ^ stir(rank)) >> 32; }
};

const Key* keysOf(Context* context, void* records, int64_t count) {
  return reinterpret_cast<const Key*>(contentsOf(context, records, count, sizeof(Key)));
}

bool isTextBefore(const Key& a, const Key& b, bool byUtf16) {
  const auto [x, y] = std::mismatch(a.text, a.text + a.length, b.text, b.text + b.length);
  if (x == a.text + a.length || y == b.text + b.length) return a.length < b.length;
  // In UTF-16, a pair of surrogates comes before U+E000.
  const bool isFlipped = byUtf16 && *x >= 0xee && *y >= 0xee && (*x >= 0xf0) != (*y >= 0xf0);
  return (*x < *y) != isFlipped;
}

// A word that orders as the key does among those of its rank, if there is one.
std::optional<int64_t> wordOf(const Key& key, int64_t order) {
  if (order == KEYS_BY_DIFFERENCE) {
    const double number = std::bit_cast<double>(key.word) + 0.0;
    const auto bits = std::bit_cast<int64_t>(number);
    return number == number ? std::optional(bits ^ (bits >> 63 & INT64_MAX)) : std::nullopt;
  }
  if (key.length == 0) return key.word;
  uint64_t bytes;
  std::memcpy(&bytes, key.text, sizeof bytes);
  bytes &= ~(~uint64_t{0} << 8 * (key.length & 7));
  const bool isShortAscii = key.length < 8 && !(bytes & 0x8080808080808080);
  return isShortAscii ? std::optional<int64_t>(__builtin_bswap64(bytes) | key.length) : std::nullopt;
}

// Places each of a few keys by counting those before it, which has no branch to mispredict. Null if it cannot.
Records* sortedByCounting(Context* context, const Key* keys, int64_t count, int64_t order, bool isDescending) {
  constexpr int64_t kMostCounted = 32;
  if (count > kMostCounted) return nullptr;
  int64_t words[kMostCounted];
  for (int64_t at = 0; at < count; at++) {
    const auto word = wordOf(keys[at], order);
    if (!word || keys[at].rank != keys[0].rank) return nullptr;
    words[at] = isDescending ? ~*word : *word;
  }
  Records* result = newRecords(context, count, count, sizeof(int64_t));
  for (int64_t at = 0; at < count; at++) {
    int64_t place = 0;
    for (int64_t other = 0; other < count; other++)
      place += (words[other] < words[at]) | ((words[other] == words[at]) & (other < at));
    reinterpret_cast<int64_t*>(result->data)[place] = at;
  }
  return result;
}

Records* sorted(Context* context, const Key* keys, int64_t count, int64_t order, bool isDescending) {
  if (Records* counted = sortedByCounting(context, keys, count, order, isDescending)) return counted;
  Sort sort(context, count);
  while (sort.first >= 0) {
    const Key *a = keys + sort.first, *b = keys + sort.second;
    // Nulls go last in both directions.
    if (isDescending && std::max(a->rank, b->rank) < INT64_MAX) std::swap(a, b);
    bool isBefore;
    if (a->rank != b->rank)
      isBefore = a->rank < b->rank;
    else if (order == KEYS_BY_DIFFERENCE)
      isBefore = std::bit_cast<double>(a->word) < std::bit_cast<double>(b->word);
    else
      isBefore = a->word != b->word ? a->word < b->word : isTextBefore(*a, *b, order == KEYS_BY_UTF16);
    sort.answer(isBefore);
  }
  return sort.result;
}

// A few keys have no slots, and are compared in turn.
struct Index {
  static constexpr int64_t kFewKeys = 8;

  const Key* keys;
  int64_t count;
  int32_t* slots;
  uint64_t mask;

  int32_t& slotOf(const Key& key) const {
    uint64_t at = key.hash() & mask;
    while (slots[at] >= 0 && keys[slots[at]] != key) at = (at + 1) & mask;
    return slots[at];
  }
};

}  // namespace
}  // namespace fuseq

using namespace fuseq;

void* fq_sortKeys(Context* context, void* records, int64_t count, int64_t order, int64_t isDescending) {
  return sorted(context, keysOf(context, records, count), count, order, isDescending);
}

void* fq_rankKeys(Context* context, void* records, int64_t count, int64_t method, int64_t isDescending) {
  const Key* keys = keysOf(context, records, count);
  const auto* order = reinterpret_cast<int64_t*>(sorted(context, keys, count, KEYS_BY_BYTES, isDescending)->data);
  Records* result = newRecords(context, count, count, sizeof(double));
  auto* ranks = reinterpret_cast<double*>(result->data);
  for (int64_t start = 0, end = 0, dense = 1; start < count; start = end, dense++) {
    while (end < count && keys[order[end]] == keys[order[start]]) end++;
    for (int64_t at = start; at < end; at++) {
      ranks[order[at]] = method == RANK_AVERAGE ? (start + 1 + end) / 2.0
                         : method == RANK_MIN   ? start + 1
                         : method == RANK_MAX   ? end
                         : method == RANK_DENSE ? dense
                                                : at + 1;
    }
  }
  return result;
}

void* fq_indexKeys(Context* context, void* records, int64_t count) {
  const Key* keys = keysOf(context, records, count);
  const uint64_t slots = count <= Index::kFewKeys ? 0 : std::bit_ceil<uint64_t>(2 * count);
  Index* index = allocateInBlock<Index>(context, 1, slots * sizeof(int32_t));
  *index = {keys, count, reinterpret_cast<int32_t*>(index + 1), slots - 1};
  std::fill_n(index->slots, slots, -1);
  for (int64_t at = count; slots > 0 && at-- > 0;) index->slotOf(keys[at]) = at;
  return index;
}

int64_t fq_findKey(void* address, int64_t rank, int64_t word, const uint8_t* text, int64_t length) {
  const Index& index = *static_cast<Index*>(address);
  const Key key{rank, word, text, length};
  if (index.count > Index::kFewKeys) return index.slotOf(key);
  for (int64_t at = 0; at < index.count; at++)
    if (index.keys[at] == key) return at;
  return -1;
}

void* fq_startSort(Context* context, int64_t count) {
  return new (allocateInBlock<Sort>(context, 1)) Sort(context, count);
}

void fq_continueSort(void* sort, int64_t isBefore) { static_cast<Sort*>(sort)->answer(isBefore); }
