// All the values of a group, kept for its quantiles.

#include "sinks/value_list.h"

#include <algorithm>

#include "sinks/arena_objects.h"
#include "sinks/quantile.h"
#include "sinks/ring.h"

using namespace fuseq;

namespace {

// Moves the words that pass to the front without a branch, as that would be mispredicted half the time.
template <typename Test>
size_t moveToFront(std::span<int64_t> words, Test passes) {
  size_t count = 0;
  for (int64_t& place : words) {
    int64_t word = place;
    place = words[count];
    words[count] = word;
    count += passes(word);
  }
  return count;
}

// The word of a rank and the one after it. `above` is the least word that is greater than all of these.
Neighbours selectInPlace(std::span<int64_t> words, size_t rank, int64_t above) {
  constexpr size_t kFewWords = 8;
  for (uint64_t random = words.size(); words.size() > kFewWords;) {
    auto sample = [&] {
      return words[static_cast<__uint128_t>(random = random * 0xd1342543de82ef95 + 1) * words.size() >> 64];
    };
    int64_t a = sample(), b = sample(), c = sample();
    int64_t pivot = std::clamp(c, std::min(a, b), std::max(a, b));
    size_t count = moveToFront(words, [pivot](int64_t word) { return word < pivot; });
    if (rank < count) {
      words = words.first(count);
      above = pivot;
      continue;
    }
    if (count == 0) {
      count = moveToFront(words, [pivot](int64_t word) { return word == pivot; });
      if (rank + 1 < count) return {pivot, pivot};
      if (rank < count) return {pivot, count < words.size() ? std::ranges::min(words.subspan(count)) : above};
    }
    words = words.subspan(count);
    rank -= count;
  }
  std::ranges::sort(words);
  return {words[rank], rank + 1 < words.size() ? words[rank + 1] : above};
}

// Narrows a long list down by histograms, so that only a few words are ever copied.
template <typename ForEachWord>
Neighbours select(ForEachWord forEachWord, size_t count, size_t rank) {
  constexpr size_t kCopiedWords = 4096;
  constexpr int kBits = 12;
  int64_t words[kCopiedWords + 1];
  if (count <= kCopiedWords) {
    int64_t* end = words;
    forEachWord([&](int64_t word) { *end++ = word; });
    return selectInPlace({words, count}, rank, INT64_MAX);
  }
  int64_t least = INT64_MAX, greatest = INT64_MIN;
  forEachWord([&](int64_t word) {
    least = std::min(least, word);
    greatest = std::max(greatest, word);
  });
  uint64_t start = least, span = greatest - start;
  while (count > kCopiedWords && span > 0) {
    int shift = std::max(static_cast<int>(std::bit_width(span)) - kBits, 0);
    size_t counts[(1 << kBits) + 1] = {};
    forEachWord([&](uint64_t word) { counts[word - start <= span ? (word - start) >> shift : 1 << kBits]++; });
    uint64_t bucket = 0;
    while (rank >= counts[bucket]) rank -= counts[bucket++];
    count = counts[bucket];
    start += bucket << shift;
    span = std::min(span - (bucket << shift), (uint64_t{1} << shift) - 1);
  }
  int64_t above = INT64_MAX, last = start + span;
  if (rank + 1 == count) forEachWord([&](int64_t word) { above = std::min(above, word > last ? word : INT64_MAX); });
  if (span == 0) return {last, rank + 1 < count ? last : above};
  int64_t* end = words;
  forEachWord([&](uint64_t word) {
    *end = word;
    end += word - start <= span;
  });
  return selectInPlace({words, count}, rank, above);
}

}  // namespace

Neighbours fuseq::selectAmong(std::span<const Words> slices, size_t count, size_t rank) {
  auto forEachWord = [slices](auto visit) {
    for (Words slice : slices) {
      for (int64_t word : slice) visit(word);
    }
  };
  return select(forEachWord, count, rank);
}

Neighbours fuseq::selectStreamed(const SliceSource& forEachSlice, size_t count, size_t rank) {
  auto forEachWord = [&](auto visit) {
    forEachSlice([&](Words slice) {
      for (int64_t word : slice) visit(word);
    });
  };
  return select(forEachWord, count, rank);
}

void fq_growList(Context* context, void* state) {
  constexpr int64_t kFirstWords = 2, kDoubledWords = 254, kMostWords = 4094;
  auto& list = *static_cast<ValueList*>(state);
  int64_t size = list.size();
  // A long list leaves at most a sixteenth unused.
  int64_t most = std::clamp(size / 16, kDoubledWords, kMostWords);
  int64_t room = list.ring ? std::min<int64_t>(2 * list.ring->count + 2, most) : kFirstWords;
  auto* chunk = static_cast<ListChunk*>(allocateAligned(context, sizeof(ListChunk) + room * sizeof(int64_t)));
  *chunk = {chunk, room, size};
  joinRings(chunk, list.ring);
  list = {chunk, chunk->words(), chunk->words() + room};
}

void fq_joinLists(void* state, const void* other) {
  auto& list = *static_cast<ValueList*>(state);
  auto& joining = *static_cast<const ValueList*>(other);
  if (!list.ring) {
    list = joining;
  } else if (joining.ring) {
    list.ring->others += joining.size();
    joining.close();
    joinRings(list.ring, joining.ring);
  }
}

uint64_t fq_listQuantile(void* ring, void* next, uint64_t fraction) {
  auto* newest = static_cast<ListChunk*>(ring);
  if (!newest) return 0;
  if (newest->others == ListChunk::kAnswered) {
    const int64_t* pair = newest->words();
    while (static_cast<uint64_t>(pair[0]) != fraction) pair += 2;
    return pair[1];
  }
  ValueList list{newest, static_cast<int64_t*>(next)};
  list.close();
  int64_t count = list.size();
  auto forEachWord = [newest](auto visit) {
    forEachPiece(newest, [&](ListChunk& chunk) {
      for (int64_t word : std::span(chunk.words(), chunk.count)) visit(word);
    });
  };
  QuantilePlace place(count, std::bit_cast<double>(fraction));
  auto [low, high] = select(forEachWord, count, place.rank);
  return std::bit_cast<uint64_t>(place.between(doubleOfWord(low), doubleOfWord(high)));
}
