// The values that an aggregate collects into a list: all of them, or the first few by a key.

#include "sinks/items.h"

#include <algorithm>
#include <cstring>
#include <span>

#include "worker.h"

using namespace fuseq;

namespace {

// It comes before the items. Copies of a state share them, and only one that reaches to `used` may add more in place.
struct [[gnu::packed]] Room {
  int64_t size;
  int64_t used;
};

struct State : Items {
  Room& room() const { return reinterpret_cast<Room*>(items)[-1]; }
};

struct Precedes {
  bool descending;

  bool operator()(const Item* a, const Item* b) const {
    if (a->word != b->word) return a->word < b->word;
    int order = a->key().compare(b->key());
    return order != 0 ? (order < 0) != descending : a->position < b->position;
  }
};

// Frees what was taken from the block arena during its life.
class Temporaries {
 public:
  explicit Temporaries(Worker& worker) : worker_(worker), next_(worker.arenaNext), end_(worker.arenaEnd) {}
  ~Temporaries() {
    worker_.arenaNext = next_;
    worker_.arenaEnd = end_;
  }

 private:
  Worker& worker_;
  uint8_t* next_;
  uint8_t* end_;
};

template <typename Visit>
void forEachItem(const uint8_t* items, int64_t bytes, Visit visit) {
  for (int64_t offset = 0; offset < bytes;) {
    auto* item = reinterpret_cast<const Item*>(items + offset);
    offset += item->size();
    visit(item);
  }
}

// The first `limit` items, in the block arena. If there are more, the last of these is in its place.
std::span<const Item*> firstItems(Worker& worker, const uint8_t* items, int64_t bytes, int64_t limit, Precedes order) {
  uint8_t* space = worker.arena.allocate(worker, (bytes / sizeof(Item) + 1) * sizeof(Item*));
  auto* first = reinterpret_cast<const Item**>(space + -reinterpret_cast<uintptr_t>(space) % alignof(Item*));
  auto* last = first;
  forEachItem(items, bytes, [&](const Item* item) { *last++ = item; });
  if (last - first <= limit) return {first, last};
  std::nth_element(first, first + limit - 1, last, order);
  return {first, first + limit};
}

void moveToNewRoom(Worker& worker, State& state, int64_t size, bool isShared) {
  size_t bytes = sizeof(Room) + size;
  uint8_t* items = (isShared ? worker.arena.allocate(worker, bytes) : worker.lasting.allocate(bytes)) + sizeof(Room);
  if (state.bytes > 0) memcpy(items, state.items, state.bytes);
  state.items = items;
  state.room() = {size, state.bytes};
}

void dropLateItems(Worker& worker, State& state, int64_t limit, Precedes order) {
  Temporaries temporaries(worker);
  auto kept = firstItems(worker, state.items, state.bytes, limit, order);
  state.cutoff = kept.back()->word;
  uint8_t* copies = worker.arena.allocate(worker, state.bytes);
  int64_t bytes = 0;
  for (const Item* item : kept) {
    memcpy(copies + bytes, item, item->size());
    bytes += item->size();
  }
  memcpy(state.items, copies, bytes);
  state.room().used = state.bytes = bytes;
  state.count = limit;
}

}  // namespace

void fq_addItems(Context* context, void* address, const uint8_t* items, int64_t bytes, int64_t count, int64_t limit,
                 int64_t descending, int64_t isShared) {
  if (count == 0) return;
  auto& worker = *static_cast<Worker*>(context);
  auto& state = *static_cast<State*>(address);
  // Waiting for twice the limit makes the work for each item constant.
  bool isCrowded = (state.count + count) / 2 >= limit;
  bool fits = state.items && state.room().used == state.bytes && state.bytes + bytes <= state.room().size;
  if (!fits || (isCrowded && isShared)) moveToNewRoom(worker, state, 2 * state.bytes + bytes, isShared);
  memcpy(state.items + state.bytes, items, bytes);
  state.room().used = state.bytes += bytes;
  state.count += count;
  if (isCrowded) dropLateItems(worker, state, limit, {descending != 0});
}

const uint8_t* fq_listItems(Context* context, const uint8_t* items, int64_t bytes, int64_t limit, int64_t descending,
                            int64_t isFixed) {
  auto& worker = *static_cast<Worker*>(context);
  size_t room = 0;
  forEachItem(items, bytes, [&](const Item* item) { room += item->valueBytes + (isFixed ? 0 : sizeof(uint32_t)); });
  uint8_t* list = worker.arena.allocate(worker, sizeof(int64_t) + room) + sizeof(int64_t);

  Temporaries temporaries(worker);
  Precedes order{descending != 0};
  auto kept = firstItems(worker, items, bytes, limit, order);
  if (!std::is_sorted(kept.begin(), kept.end(), order)) std::sort(kept.begin(), kept.end(), order);
  int64_t length = 0;
  for (const Item* item : kept) {
    memcpy(list + length, item->value(), item->valueBytes);
    length += item->valueBytes;
  }
  uint32_t end = 0;
  for (const Item* item : kept.first(isFixed ? 0 : kept.size())) {
    end += item->valueBytes;
    memcpy(list + length, &end, sizeof end);
    length += sizeof end;
  }
  memcpy(list - sizeof length, &length, sizeof length);
  return list;
}
