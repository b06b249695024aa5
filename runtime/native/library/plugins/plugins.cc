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

// Copies the first and the last `Word`, and gives all their bits.
template <typename Word>
uint64_t copyEnds(uint8_t* target, const uint8_t* source, size_t length) {
  Word first = loadUnaligned<Word>(source), last = loadUnaligned<Word>(source + length - sizeof(Word));
  memcpy(target, &first, sizeof first);
  memcpy(target + length - sizeof last, &last, sizeof last);
  return first | last;
}

// Gives true if the bytes are surely ASCII. Most results are a word or so, and nothing past their end may be read.
bool copyIsAscii(uint8_t* target, const uint8_t* source, size_t length) {
  if (length == 0) return true;
  if (length > 16) {
    memcpy(target, source, length);
    return false;
  }
  if (length < 4) {
    uint8_t middle = target[length / 2] = source[length / 2];
    return (copyEnds<uint8_t>(target, source, length) | middle) < 0x80;
  }
  uint64_t bits = length >= 8 ? copyEnds<uint64_t>(target, source, length) : copyEnds<uint32_t>(target, source, length);
  return (bits & 0x8080808080808080) == 0;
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
  States& states = statesOf(worker.lasting.budget().whole(), worker.slot);
  for (const State& state : states) {
    if (state.create == create) return state.value.get();
  }
  return states.emplace_back(State{create, Owned(create(), destroy)}).value.get();
}

const uint8_t* fq_pluginResult(Context* context, void* result, uint64_t length, int64_t isText,
                               void (*release)(void*)) {
  // The arena may throw.
  Owned owned(release ? result : nullptr, release);
  int64_t status = !result ? RESULT_NULL : length >= INT32_MAX ? RESULT_TOO_LONG : RESULT_OK;
  int64_t bytes = 1 + (status == RESULT_OK ? length : 0);
  uint8_t* copy = static_cast<Worker*>(context)->arena.allocate(*context, sizeof bytes + bytes) + sizeof bytes;
  memcpy(copy - sizeof bytes, &bytes, sizeof bytes);
  bool isAscii = copyIsAscii(copy + 1, static_cast<const uint8_t*>(result), bytes - 1);
  copy[0] = isText && !isAscii && !isUtf8(copy + 1, bytes - 1) ? RESULT_NOT_UTF8 : status;
  return copy;
}

uint64_t fq_pluginLength(const char* text) { return text ? strlen(text) : 0; }
