#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <utility>

namespace fuseq {

struct ListChunk {
  // In place of `others`: the words are pairs of the bits of a fraction and of its quantile.
  static constexpr int64_t kAnswered = -1;

  ListChunk* next;
  // For the newest chunk of a list, this is its room, and the list says how much is used.
  int64_t count : 16;
  // For the newest chunk, how many words all the others have.
  int64_t others : 48;

  int64_t* words() { return reinterpret_cast<int64_t*>(this + 1); }
};

// The state of a list in its group's record.
struct ValueList {
  ListChunk* ring;
  int64_t* next;
  int64_t* end;

  int64_t size() const { return ring ? ring->others + (next - ring->words()) : 0; }
  // Makes the newest chunk like the others. Nothing may be added to it afterwards.
  void close() const { ring->count = next - ring->words(); }
};

using Words = std::span<const int64_t>;
using Neighbours = std::pair<int64_t, int64_t>;

// The word of a rank among `count` words, and the one after it if there is one.
Neighbours selectAmong(std::span<const Words> slices, size_t count, size_t rank);
// The same for words that are gone through a few times, and need not be in memory at once.
using SliceSource = std::function<void(const std::function<void(Words)>& visit)>;
Neighbours selectStreamed(const SliceSource& forEachSlice, size_t count, size_t rank);

}  // namespace fuseq
