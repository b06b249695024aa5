#include "sinks/record_order.h"

#include <algorithm>
#include <bit>
#include <span>

namespace fuseq {
namespace {

constexpr size_t kFewEntries = 24;
// The low byte of a string's word when more bytes follow: see `sortWord` among the operations.
constexpr uint8_t kMoreFollows = SHORT_STRING_BYTES + 2;

Text textOf(const uint8_t* record, const SortKey& key) { return loadUnaligned<Text>(record + *key.stringOffset); }

bool continues(const SortKey& key, uint64_t word) {
  return key.stringOffset && static_cast<uint8_t>(key.descending ? ~word : word) == kMoreFollows;
}

// The word of a key, after `skipped` bytes if it is a string.
uint64_t wordOf(const uint8_t* record, const SortKey& key, uint64_t skipped) {
  if (skipped == 0) return loadUnaligned<uint64_t>(record + key.offset);
  Text text = textOf(record, key);
  uint64_t left = text.length - skipped;
  uint64_t bytes = loadUnaligned<uint64_t>(text.bytes + skipped) &
                   ~(~uint64_t{0} << 8 * std::min<uint64_t>(left, SHORT_STRING_BYTES));
  uint64_t word = __builtin_bswap64(bytes) | std::min<uint64_t>(left + 1, kMoreFollows);
  return key.descending ? ~word : word;
}

// Where the strings of a key, which agree on their first `known` bytes, start to differ or one ends. It may stop short.
// The steps double, so it reads at most twice what it skips.
uint64_t skipCommonBytes(std::span<const SortEntry> entries, const SortKey& key, uint64_t known) {
  Text first = textOf(entries[0].record, key);
  for (uint64_t step = 32; known + step <= first.length; known += step, step *= 2) {
    for (const SortEntry& entry : entries.subspan(1)) {
      Text text = textOf(entry.record, key);
      if (text.length < known + step || memcmp(text.bytes + known, first.bytes + known, step) != 0) return known;
    }
  }
  return known;
}

void insertionSort(SortEntry* entries, size_t count) {
  for (size_t i = 1; i < count; i++) {
    SortEntry entry = entries[i];
    size_t place = i;
    for (; place > 0 && entry.word < entries[place - 1].word; place--) entries[place] = entries[place - 1];
    entries[place] = entry;
  }
}

// Splits by the leading bits of the span that the words cover, until only a few entries are out of place together.
// It says whether all are in order already.
bool roughlySort(SortEntry* entries, SortEntry* spare, size_t count) {
  constexpr int kMostBits = 15;
  uint64_t least = ~uint64_t{0}, greatest = 0;
  bool isSorted = true;
  for (size_t i = 0; i < count; i++) {
    isSorted &= entries[i].word >= greatest;
    least = std::min(least, entries[i].word);
    greatest = std::max(greatest, entries[i].word);
  }
  if (isSorted) return true;
  if (count > UINT32_MAX) return std::ranges::sort(entries, entries + count, {}, &SortEntry::word), true;
  int bits = std::min<int>(std::bit_width(count), kMostBits);
  int shift = std::max<int>(static_cast<int>(std::bit_width(greatest - least)) - bits, 0);
  size_t buckets = ((greatest - least) >> shift) + 1;

  auto* ends = static_cast<uint32_t*>(__builtin_alloca((buckets + 1) * sizeof(uint32_t)));
  std::fill_n(ends, buckets + 1, 0);
  for (size_t i = 0; i < count; i++) ends[((entries[i].word - least) >> shift) + 1]++;
  for (size_t bucket = 0; bucket < buckets; bucket++) ends[bucket + 1] += ends[bucket];
  for (size_t i = 0; i < count; i++) spare[ends[(entries[i].word - least) >> shift]++] = entries[i];
  std::copy_n(spare, count, entries);
  for (size_t bucket = 0, begin = 0; shift > 0 && bucket < buckets; begin = ends[bucket++]) {
    if (ends[bucket] - begin > kFewEntries) roughlySort(entries + begin, spare + begin, ends[bucket] - begin);
  }
  return shift == 0;
}

}  // namespace

bool goesOnInString(const uint8_t* record, const SortKey& key) { return continues(key, wordOf(record, key, 0)); }

RecordOrder::RecordOrder(const std::vector<SortKey>& keys) : keys_(keys) { keys_.push_back({0, std::nullopt, false}); }

int RecordOrder::compare(const uint8_t* a, const uint8_t* b, size_t keys) const {
  for (const SortKey& key : std::span(keys_).first(keys)) {
    uint64_t first = wordOf(a, key, 0), second = wordOf(b, key, 0);
    if (first != second) return (first > second) - (first < second);
    if (!continues(key, first)) continue;
    Text x = textOf(a, key), y = textOf(b, key);
    int order = memcmp(x.bytes, y.bytes, std::min(x.length, y.length));
    if (order != 0 || x.length != y.length)
      return (order != 0 ? order < 0 : x.length < y.length) != key.descending ? -1 : 1;
  }
  return 0;
}

void RecordOrder::sort(SortEntry* entries, SortEntry* spare, size_t count) const {
  // Entries that tie on all that comes before a key, or before some bytes of it.
  struct Tie {
    SortEntry* entries;
    size_t count;
    size_t key;
    uint64_t skipped;
  };
  std::vector<Tie> ties = {{entries, count, 0, 0}};
  for (bool isFirst = true; !ties.empty(); isFirst = false) {
    Tie tie = ties.back();
    ties.pop_back();
    const SortKey& key = keys_[tie.key];
    for (size_t i = 0; !isFirst && i < tie.count; i++)
      tie.entries[i].word = wordOf(tie.entries[i].record, key, tie.skipped);
    if (tie.count <= kFewEntries || !roughlySort(tie.entries, spare, tie.count)) insertionSort(tie.entries, tie.count);

    for (size_t begin = 0, end; begin < tie.count; begin = end) {
      uint64_t word = tie.entries[begin].word;
      for (end = begin + 1; end < tie.count && tie.entries[end].word == word;) end++;
      if (end - begin == 1) continue;
      bool sameKey = continues(key, word);
      // Only states that were fed twice have the same position.
      if (tie.key + 1 == keys_.size()) continue;
      uint64_t skipped = sameKey ? tie.skipped + SHORT_STRING_BYTES : 0;
      if (sameKey && end - begin == tie.count) skipped = skipCommonBytes({tie.entries, tie.count}, key, skipped);
      ties.push_back({tie.entries + begin, end - begin, tie.key + !sameKey, skipped});
    }
  }
}

void RecordOrder::sort(Budget& budget, std::span<const uint8_t*> records) const {
  Buffer space(budget, 2 * records.size() * sizeof(SortEntry));
  auto* entries = space.data<SortEntry>();
  for (size_t i = 0; i < records.size(); i++) entries[i] = {firstWord(records[i]), records[i]};
  sort(entries, entries + records.size(), records.size());
  for (size_t i = 0; i < records.size(); i++) records[i] = entries[i].record;
}

}  // namespace fuseq
