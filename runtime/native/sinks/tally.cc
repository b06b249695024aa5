// How often each value of a group occurs, and the HyperLogLog sketch that a tally of hashes turns into.

#include "sinks/tally.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <random>

#include "abi_sketch.h"
#include "exchange/states.h"
#include "sinks/arena_objects.h"
#include "sinks/ring.h"

using namespace fuseq;
using namespace fuseq::tallies;

const uint64_t tallies::kSeed = std::random_device()();

namespace {

struct Sketch {
  Table* ring;
  uint8_t* registers;
};

template <typename T>
T* allocateZeros(Context* context, size_t count) {
  return static_cast<T*>(memset(allocateAligned(context, count * sizeof(T)), 0, count * sizeof(T)));
}

// `keep` gives the key in a form that lasts.
template <typename Keep>
void tally(Context* context, Table*& ring, Content content, int64_t key, int64_t count, Keep keep) {
  if (!ring) ring = makeRing(context, content, 1);
  Entry* entry = ring->find(key);
  if (!entry || entry->count == 0) {
    if (ring->isFull()) {
      Table old = *ring;
      ring->entries = allocateZeros<Entry>(context, size_t{1} << ++ring->bits);
      ring->size = 0;
      ring->addAll(old);
      entry = ring->find(key);
    }
    entry->key = keep();
    ring->size++;
  }
  entry->count += count;
}

// Lets `use` see one table with the counts of a whole ring.
template <typename Use>
int64_t withUnion(const Table* ring, Use use) {
  if (!ring) return 0;
  if (ring->next == ring) return use(*ring);
  Entry few[16] = {};
  Buffer many;
  Table all{nullptr, few, 0, std::bit_width(std::size(few) - 1), ring->content};
  forEachPiece(ring, [&](const Table& table) {
    uint64_t needed = (all.size + table.size) * 3 / 2 + 1;
    if (needed > all.slots().size()) {
      Table old = all;
      Buffer oldEntries = std::exchange(many, Buffer(*ring->budget, std::bit_ceil(needed) * sizeof(Entry), true));
      all = {nullptr, many.data<Entry>(), 0, static_cast<uint8_t>(std::bit_width(needed - 1)), ring->content};
      all.addAll(old);
    }
    all.addAll(table);
  });
  return use(all);
}

// As generated code does once there are registers.
void raiseRegisters(uint8_t* registers, int bits, const Table& hashes) {
  for (const Entry& entry : hashes.slots()) {
    if (entry.count == 0) continue;
    uint64_t hash = entry.key;
    uint8_t& kept = registers[hash >> (64 - bits)];
    kept = std::max<uint8_t>(kept, std::countr_zero(hash | uint64_t{1} << (64 - bits)) + 1);
  }
}

// Ertl's estimator, which needs no switch between small and large counts.
double estimate(std::span<const uint8_t> registers) {
  double size = registers.size(), empty = 0, sum = 0;
  for (uint8_t value : registers) {
    empty += value == 0;
    sum += value == 0 ? 0 : 1.0 / static_cast<double>(uint64_t{1} << value);
  }
  sum += empty;
  for (double power = empty / size, weight = size; power > 0; weight *= 2) sum += (power *= power) * weight;
  return size * size / (2 * std::numbers::ln2 * sum);
}

// Null if there are few enough hashes to count them exactly.
template <typename Registers>
const uint8_t* uniteRegisters(const Table* ring, int bits, Registers zeros) {
  bool hasRegisters = false;
  forEachPiece(ring, [&](const Table& table) { hasRegisters |= table.content == Content::registers; });
  if (!hasRegisters && fq_tallySize(const_cast<Table*>(ring)) <= EXACT_HASHES) return nullptr;
  uint8_t* registers = zeros();
  forEachPiece(ring, [&](const Table& table) {
    if (table.content != Content::registers) return raiseRegisters(registers, bits, table);
    for (size_t i = 0; i < size_t{1} << bits; i++) registers[i] = std::max(registers[i], table.registers()[i]);
  });
  return registers;
}

}  // namespace

Table* tallies::makeRing(Context* context, Content content, size_t keys) {
  auto* ring = allocateZeros<Table>(context, 1);
  uint8_t bits = keys <= 4 ? 2 : keys <= 8 ? kListedBits : std::bit_width(keys * 8 / 5);
  *ring = {ring, allocateZeros<Entry>(context, size_t{1} << bits), 0, bits, content};
  ring->budget = &static_cast<Arena*>(context->strings)->budget();
  return ring;
}

void tallies::addWord(Context* context, Table*& ring, int64_t word, int64_t count) {
  tally(context, ring, Content::words, word, count, [word] { return word; });
}

void tallies::addString(Context* context, Table*& ring, Text text, int64_t count) {
  TalliedString string{text, keyWord(text)};
  tally(context, ring, Content::strings, reinterpret_cast<int64_t>(&string), count, [&] {
    auto* kept = allocateZeros<TalliedString>(context, 1);
    *kept = {{static_cast<Arena*>(context->strings)->copy(text.bytes, text.length), text.length}, string.word};
    return reinterpret_cast<int64_t>(kept);
  });
}

size_t tallies::writeSketch(const Table* ring, int bits, uint8_t* target) {
  size_t size = size_t{1} << bits;
  if (uniteRegisters(ring, bits, [&] { return static_cast<uint8_t*>(memset(target, 0, size)); })) return size;
  return withUnion(ring, [&](const Table& table) {
    int64_t hashes[EXACT_HASHES], count = 0;
    for (const Entry& entry : table.slots()) {
      if (entry.count != 0) hashes[count++] = entry.key;
    }
    std::sort(hashes, hashes + count);
    memcpy(target, hashes, 8 * count);
    return 8 * count;
  });
}

void tallies::readSketch(Context* context, void* state, int bits, Bytes bytes) {
  auto& [ring, registers] = *static_cast<Sketch*>(state);
  if (bytes.size() != size_t{1} << bits) {
    if (bytes.size() % 8 != 0 || bytes.size() > 8 * EXACT_HASHES) badState();
    if (!bytes.empty()) ring = makeRing(context, Content::words, bytes.size() / 8);
    for (size_t at = 0; at < bytes.size(); at += 8) addWord(context, ring, loadUnaligned<int64_t>(&bytes[at]), 1);
    return;
  }
  if (std::ranges::max(bytes) > 65 - bits) badState();
  ring = makeRing(context, Content::registers, 0);
  registers = static_cast<uint8_t*>(memcpy(allocateAligned(context, bytes.size()), bytes.data(), bytes.size()));
  ring->entries = reinterpret_cast<Entry*>(registers);
}

[[gnu::flatten]] void fq_tallyWord(Context* context, void* state, int64_t word) {
  addWord(context, *static_cast<Table**>(state), word, 1);
}

[[gnu::flatten]] void fq_tallyString(Context* context, void* state, const uint8_t* bytes, int64_t length) {
  addString(context, *static_cast<Table**>(state), {bytes, static_cast<uint64_t>(length)}, 1);
}

void fq_tallyHash(Context* context, void* state, int64_t hash, int64_t bits) {
  auto& [ring, registers] = *static_cast<Sketch*>(state);
  if (ring && ring->content == Content::registers) {
    // They came with a join.
    Entry entry{hash, 1};
    return raiseRegisters(registers = ring->registers(), bits, {nullptr, &entry, 1, 0, Content::words});
  }
  fq_tallyWord(context, state, hash);
  if (ring->size <= EXACT_HASHES) return;
  raiseRegisters(registers = allocateZeros<uint8_t>(context, size_t{1} << bits), bits, *ring);
  ring->entries = reinterpret_cast<Entry*>(registers);
  ring->content = Content::registers;
}

void fq_joinTallies(void* state, const void* other) {
  joinRings(*static_cast<Table**>(state), *static_cast<Table* const*>(other));
}

int64_t fq_tallySize(void* ring) {
  return withUnion(static_cast<Table*>(ring), [](const Table& table) -> int64_t { return table.size; });
}

int64_t fq_tallyMode(void* ring) {
  return withUnion(static_cast<Table*>(ring), [](const Table& table) { return table.mode().key; });
}

// The answer depends only on the set of hashes, and not on how they were spread over threads.
int64_t fq_sketchSize(void* ring, int64_t bits) {
  std::vector<uint8_t> registers;
  auto zeros = [&] {
    registers.resize(size_t{1} << bits);
    return registers.data();
  };
  return uniteRegisters(static_cast<Table*>(ring), bits, zeros) ? std::llround(estimate(registers))
                                                                : fq_tallySize(ring);
}
