// See runtime/contract/library/plugins.ts.

#include <cstring>
#include <map>
#include <mutex>

#include "abi_plugins.h"
#include "columns/utf8.h"
#include "library/plugins/states.h"
#include "worker.h"

namespace fuseq {
namespace {

using Owned = std::unique_ptr<void, void (*)(void*)>;

struct State {
  void* (*create)();
  Owned value;
};

// Those of one slot of a run, which only one thread has at a time.
using States = std::vector<State>;

struct Registry {
  std::mutex mutex;
  std::map<const Budget*, std::map<size_t, States>> runs;
};

// It is never destroyed, as the pool may outlive static objects.
Registry& registry = *new Registry;
// A later run may get the address of one that has ended.
std::atomic<uint64_t> endedRuns{0};

States& statesOf(const Budget& run, size_t slot) {
  thread_local struct {
    const Budget* run;
    size_t slot;
    uint64_t endedRuns;
    States* states;
  } latest = {};
  uint64_t ended = endedRuns.load(std::memory_order_acquire);
  if (latest.run != &run || latest.slot != slot || latest.endedRuns != ended) {
    std::lock_guard lock(registry.mutex);
    latest = {&run, slot, ended, &registry.runs[&run][slot]};
  }
  return *latest.states;
}

int64_t statusOf(const void* result, uint64_t length, bool isText) {
  if (!result) return RESULT_NULL;
  if (length >= INT32_MAX) return RESULT_TOO_LONG;
  return isText && !isUtf8(static_cast<const uint8_t*>(result), length) ? RESULT_NOT_UTF8 : RESULT_OK;
}

}  // namespace

void endPluginStates(const Budget& run) {
  std::unique_lock lock(registry.mutex);
  auto ended = registry.runs.extract(&run);
  if (ended) endedRuns++;
  lock.unlock();
}

}  // namespace fuseq

using namespace fuseq;

void* fq_pluginState(Context* context, void* (*create)(), void (*destroy)(void*)) {
  auto& worker = *static_cast<Worker*>(context);
  States& states = statesOf(worker.lasting.budget(), worker.slot);
  for (const State& state : states) {
    if (state.create == create) return state.value.get();
  }
  return states.emplace_back(State{create, Owned(create(), destroy)}).value.get();
}

const uint8_t* fq_pluginResult(Context* context, void* result, uint64_t length, int64_t isText,
                               void (*release)(void*)) {
  // The arena may throw.
  Owned owned(release ? result : nullptr, release);
  int64_t status = statusOf(result, length, isText);
  int64_t bytes = 1 + (status == RESULT_OK ? length : 0);
  uint8_t* copy = static_cast<Worker*>(context)->arena.allocate(*context, sizeof bytes + bytes) + sizeof bytes;
  memcpy(copy - sizeof bytes, &bytes, sizeof bytes);
  copy[0] = status;
  if (status == RESULT_OK) memcpy(copy + 1, result, length);
  return copy;
}

uint64_t fq_pluginLength(const char* text) { return text ? strlen(text) : 0; }
