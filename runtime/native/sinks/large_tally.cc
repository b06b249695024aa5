// The size and the mode of a large tally. Each task merges the keys whose hashes have some leading bits.

#include <algorithm>
#include <bit>

#include "sinks/large_collection.h"
#include "sinks/ring.h"
#include "sinks/tally.h"

namespace fuseq {
namespace {

using namespace tallies;

// Visits the entries of a part of the hashes, and some others near them.
template <typename Visit>
void forEachNear(const Table& table, int partBits, uint64_t part, Visit visit) {
  size_t slots = table.slots().size();
  bool isList = table.bits <= kListedBits;
  size_t first = isList ? 0 : part << (64 - partBits) >> (64 - table.bits);
  size_t homes = isList ? slots : std::max<size_t>(slots >> partBits, 1);
  for (size_t step = 0; step < slots; step++) {
    const Entry& entry = table.entries[(first + step) & (slots - 1)];
    if (entry.count != 0) {
      visit(entry);
    } else if (step >= homes) {
      return;
    }
  }
}

class LargeTally : public LargeCollection {
 public:
  LargeTally(const SinkSetup& setup, Table*& ring) : setup_(setup), ring_(ring), spaces_(setup.threads) {
    steps.then([this] { return mergeParts(); });
    steps.then([this] {
      // Its slots are the modes of the parts, and are never searched.
      answer_ = {&answer_, modes_.data(), size_.load(), partBits_, ring_->content};
      ring_ = &answer_;
      spaces_ = Partials<Buffer>(0);
      return std::nullopt;
    });
  }

 private:
  Phase mergeParts() {
    size_t entries = 0, tables = 0;
    forEachPiece(ring_, [&](const Table& table) {
      entries += table.size;
      tables++;
    });
    // A part should stay in the cache, but each looks into all tables.
    size_t parts = std::min(entries / std::max<size_t>(setup_.taskRows / 4, 1), entries / tables / 8);
    partBits_ = std::bit_width(std::max(parts, setup_.threads) - 1);
    modes_.resize(size_t{1} << partBits_);
    return quietPhase(modes_.size(), entries, [this](Worker& worker, size_t part) { merge(worker, part); });
  }

  void merge(Worker& worker, uint64_t part) {
    size_t most = 0;
    forEachPiece(ring_,
                 [&](const Table& table) { forEachNear(table, partBits_, part, [&](const Entry&) { most++; }); });
    Table all{nullptr, nullptr, 0, static_cast<uint8_t>(std::bit_width(most * 3 / 2)), ring_->content, partBits_};
    all.entries = spaces_.of(worker).reserve<Entry>(setup_.budget, sizeof(Entry) << all.bits);
    std::ranges::fill(all.slots(), Entry{});
    forEachPiece(ring_, [&](const Table& table) {
      forEachNear(table, partBits_, part, [&](const Entry& entry) {
        if (table.hashOf(entry.key) >> (64 - partBits_) == part) all.add(entry);
      });
    });
    size_ += all.size;
    modes_[part] = all.mode();
  }

  const SinkSetup& setup_;
  Table*& ring_;
  Partials<Buffer> spaces_;
  // At least 1, as there are several threads.
  uint8_t partBits_ = 0;
  std::vector<Entry> modes_;
  std::atomic<int64_t> size_{0};
  Table answer_{};
};

}  // namespace

std::unique_ptr<LargeCollection> finishTally(const SinkSetup& setup, void* state) {
  return std::make_unique<LargeTally>(setup, *static_cast<Table**>(state));
}

}  // namespace fuseq
