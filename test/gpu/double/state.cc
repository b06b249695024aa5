#include "double/state.h"

#include <cstdio>

namespace cuda {

void FairLock::lock() {
  std::unique_lock lock(mutex_);
  for (Word ticket = tickets_++; serving_ != ticket;) served_.wait(lock);
}

void FairLock::unlock() {
  std::lock_guard lock(mutex_);
  serving_++;
  served_.notify_all();
}

void restoreDefaults(State& it) {
  const char* seed = getenv("FUSEQ_SEED");
  it.settings = {{"seed", seed ? strtoull(seed, nullptr, 10) : 1},
                 {"devices", 1},
                 {"memory", Word(2) << 30},
                 {"multiprocessors", 2},
                 {"capability", 75},
                 {"watchdog", 1'000'000'000},
                 {"log", 0},
                 {"quiet", 0}};
  it.random = sim::Random(it.settings["seed"]);
}

State& state() {
  // Never destroyed, as threads may call while the process exits.
  static State* it = [] {
    State* made = new State;
    restoreDefaults(*made);
    return made;
  }();
  return *it;
}

void report(const std::string& problem) {
  state().problems.push_back(problem);
  if (!state().settings["quiet"]) fprintf(stderr, "CUDA double: %s\n", problem.c_str());
}

void countCall(const char* name) {
  state().counts[name]++;
  CUresult result = CUDA_SUCCESS;
  for (Injection& injection : state().injections) {
    bool matches = injection.call == name || (injection.call == "*" && !strncmp(name, "cu", 2));
    if (matches && injection.callsLeft > 0 && --injection.callsLeft == 0) result = injection.result;
  }
  if (!result) return;
  state().counts["injected"]++;
  throw Refusal{result};
}

CUresult enter(const char* name, void (*run)(void*), void* body) {
  std::lock_guard lock(state().lock);
  try {
    countCall(name);
    require(state().isInitialized || !strcmp(name, "cuInit"), "cuInit was not called", CUDA_ERROR_NOT_INITIALIZED);
    run(body);
    return CUDA_SUCCESS;
  } catch (const Refusal& refusal) {
    if (!refusal.problem.empty()) report(name + (": " + refusal.problem));
    return refusal.result;
  } catch (const sim::Fault& fault) {
    report(name + (": " + fault.message));
    return CUDA_ERROR_INVALID_VALUE;
  }
}

void require(bool condition, const char* problem, CUresult result) {
  if (!condition) throw Refusal{result, problem};
}

Word adopt(const Shared<Resource>& resource, const char* kind, Word handle) {
  resource->kind = kind;
  resource->device = currentDevice();
  resource->handle = handle ? handle : ++state().lastHandle;
  state().resources[resource->handle] = resource;
  return resource->handle;
}

Shared<Resource> lookUp(Word handle, const char* kind, bool mayBeForeign) {
  int device = currentDevice();
  auto found = state().resources.find(handle);
  if (found == state().resources.end() || strcmp(found->second->kind, kind)) {
    throw Refusal{CUDA_ERROR_INVALID_HANDLE, format("0x%lx is no live %s", handle, kind)};
  }
  require(mayBeForeign || found->second->device == device, "a handle of another context", CUDA_ERROR_INVALID_HANDLE);
  return found->second;
}

}  // namespace cuda
