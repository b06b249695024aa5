// How the groups of one thread stay within the memory limit.

#include "sinks/group_thread.h"
#include "sinks/state_decoder.h"

namespace fuseq {
namespace {

uint64_t hashOfWord(uint64_t seed, uint64_t word) { return hashOfKey(seed, reinterpret_cast<uint8_t*>(&word), 1); }

}  // namespace

bool ThreadGroups::isPressed(size_t more) const {
  // Any block needs a table of this size, so spilling would not save it.
  size_t least = 4 * BLOCK_ROWS * recordBytes_ + STRING_PADDING;
  size_t others = bytesOfRecords() - bytes();
  if (count == 0 && others == 0) return false;
  return heap.isPressed(others + (bytes() > least ? bytes() : 0), pages || more > least ? more : 0);
}

void ThreadGroups::reviewMemory() {
  if (heap.isLittered(bytesOfRecords())) {
    heap.sweep([this](const auto& visit) {
      forEach(visit);
      if (partitions) partitions->forEach(visit);
      if (pages) pages->forEach([&](uint64_t, uint8_t* record) { visit(record); });
    });
  }
  if (isPressed(0)) spill(worker_);
}

void ThreadGroups::makeRoom(int64_t rowCount) {
  int64_t wanted = roomWanted(rowCount);
  size_t more = bytesToReserve(wanted);
  if (more == 0) return;
  // Threads grow at about the same time, and must not all count on the same room.
  std::unique_lock lock(shared_.growing, std::defer_lock);
  if (!heap.canAfford(more)) lock.lock();
  if (isPressed(more)) {
    if (lock) lock.unlock();
    spill(worker_);
    wanted = rowCount;
  }
  if (reserve(wanted)) codes_.forget();
}

void ThreadGroups::spill(Worker& worker) {
  SpilledGroups::Writer writer(shared_.spilled, worker, empty_.data());
  auto add = [&](const uint8_t* record) { writer.add(record); };
  forEach(add);
  if (partitions) partitions->forEach(add);
  size_t groups = 0;
  if (pages) {
    Buffer whole(budget_, recordBytes_);
    pages->forEach([&](uint64_t word, const uint8_t* record) {
      pages->copyWithHead(whole.data(), hashOfWord(shared_.seed, word), word, record);
      add(whole.data());
      groups++;
    });
  }
  writer.finish();

  clear();
  heap.release();
  codes_.forget();
  rowsSeen_ = rowsInPartitions = sampledRows_ = groupsBefore_ = 0;
  partitions.reset();
  if (isPartitioning_) partitions.emplace(budget_, recordBytes_);
  // Keys that jump about would fill memory with nearly empty pages, time after time.
  constexpr size_t kMostSlotsPerGroup = 16;
  if (pages && pages->slots() <= kMostSlotsPerGroup * groups) {
    pages.emplace(budget_, recordBytes_, empty_.data());
  } else {
    leavePages();
  }
}

// There must be no groups.
void ThreadGroups::leavePages() {
  pages.reset();
  listedCount = 0;
}

void ThreadGroups::moveToTable(Worker& worker) {
  if (!pages) return;
  int64_t groups = 0;
  pages->forEach([&](uint64_t, const uint8_t*) { groups++; });
  if (!heap.canAfford(bytesToReserve(groups))) {
    spill(worker);
    return leavePages();
  }
  reserve(groups);
  pages->forEach([&](uint64_t word, const uint8_t* record) {
    uint64_t hash = hashOfWord(shared_.seed, word);
    pages->copyWithHead(freeSlotFor(hash), hash, word, record);
  });
  count += groups;
  pages.reset();
}

void ThreadGroups::absorb(const Morsel& states) {
  StateDecoder(setup_, shared_.shape, worker_).absorb(StateReader(states), shared_.seed, [this](int64_t count) {
    reviewMemory();
    makeRoom(count);
  });
}

}  // namespace fuseq
