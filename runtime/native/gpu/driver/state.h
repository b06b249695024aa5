#pragma once

#include <list>

#include "gpu/driver/device.h"

namespace fuseq::gpu {

// The blocks of one Space that a session holds.
struct Holdings {
  // A dropped block, and how far each stream must come before it is used again.
  struct Dropped {
    DeviceAddress address;
    size_t bytes;
    std::vector<std::pair<const Stream*, uint64_t>> marks;
  };

  size_t liveBytes = 0;
  size_t droppedBytes = 0;
  std::list<Dropped> dropped;
};

// A span whose events may not have happened yet.
struct OpenSpan {
  Span span;
  const Stream* stream;
  uint64_t position;
  cu::Event start, end;
};

// It outlives its session, until the janitor has waited for its streams.
struct SessionState {
  Budget& hostBudget;
  const SessionOptions options;

  std::mutex openMutex{};
  std::atomic<bool> isOpen{false};
  Device* device = nullptr;
  size_t limit = 0;
  // How often `releaseIdleDevices` had been called when it was opened.
  uint64_t releasesBefore = 0;
  std::atomic<uint32_t*> flags{nullptr};
  DeviceAddress flagsAddress = 0;
  std::atomic<bool> isCancelled{false};
  std::atomic<bool> hasFailed{false};
  std::atomic<size_t> stage{0};

  // Guards the rest. It is not held over a call that may wait.
  mutable std::mutex mutex{};
  std::map<size_t, Stream> streams{};
  Holdings holdings[kSpaces]{};
  Figures figures{};
  // Every event that was made, and the untimed and timed ones that are not in use.
  std::vector<cu::Event> events{};
  std::vector<cu::Event> spareEvents[2]{};
  cu::Event origin = nullptr;
  std::chrono::steady_clock::time_point originTime{};
  std::list<OpenSpan> openSpans{};

  DeviceAddress allocate(Space space, size_t bytes);
  void drop(Space space, DeviceAddress address, size_t bytes);
  Stream& stream(size_t index);
  void synchronize();
  // These need the mutex to be held.
  cu::Event takeEvent(bool isTimed);
  void closeSpans();
  // Waits for the streams, and hands everything to the device or frees it.
  void release(bool closesDevice);

 private:
  DeviceAddress reuse(Space space, size_t bytes);
  DeviceAddress allocateAnew(Space space, size_t bytes);
  void freeDropped(Space space);
};

// Has another thread release it, so that the event loop does not wait for the device.
void retire(std::unique_ptr<SessionState> state);
// Gives the sessions that have ended a moment to hand back what they had, and gives `releasesBefore`.
uint64_t awaitRetired();

}  // namespace fuseq::gpu
