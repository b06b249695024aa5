#include "node/heap_pressure.h"

#include <algorithm>

#include "pages.h"

namespace fuseq {
namespace {

constexpr int64_t kGrowthBeforeMarking = 64 << 20;
constexpr int64_t kMostPrepaid = 1 << 30;

struct HeapSizes {
  int64_t used = 0;
  int64_t limit = 0;
};

// Of one thread's heap.
struct Account {
  // What V8 has seen of results since a run last started.
  int64_t growth = 0;
  // Reported to V8 ahead of the results that it stands for.
  int64_t prepaid = 0;
  // The heap's size when that was done, and the least native memory in use since.
  int64_t heapBytes = 0;
  int64_t leastInUse = 0;
};

thread_local Account account;

template <typename... Args>
Js callMethod(Js object, const char* name, Args... args) {
  const napi_value values[] = {args.value..., nullptr};
  return Js::make(object.env, napi_call_function, object.value, object[name].value, sizeof...(args), values);
}

// They are 0 if Node cannot tell.
HeapSizes heapSizes(napi_env env) try {
  Js v8 = callMethod(Js::make(env, napi_get_global)["process"], "getBuiltinModule", Js::string(env, "node:v8"));
  Js heap = callMethod(v8, "getHeapStatistics");
  return {heap["used_heap_size"].asInteger(), heap["heap_size_limit"].asInteger()};
} catch (const std::runtime_error&) {
  napi_value ignored;
  napi_get_and_clear_last_exception(env, &ignored);
  return {};
}

void setPrepaid(napi_env env, int64_t bytes) {
  int64_t total;
  napi_adjust_external_memory(env, bytes - std::exchange(account.prepaid, bytes), &total);
}

}  // namespace

void forgetHeapGrowth() { account.growth = 0; }

// When marking is due anyway, a few times the heap's size is reported in advance, and later results are taken out of
// that. So the cost of marking is in proportion to results. This stops if they pile up, as only marking may free them.
void expectResultBytes(napi_env env, int64_t bytes) {
  if (account.growth > kGrowthBeforeMarking) return;
  int64_t inUse = bytesInUse();
  account.leastInUse = std::min(account.leastInUse, inUse);
  if (bytes <= account.prepaid && inUse - account.leastInUse <= account.heapBytes)
    return setPrepaid(env, account.prepaid - bytes);
  if ((account.growth += bytes) <= kGrowthBeforeMarking) return;
  HeapSizes heap = heapSizes(env);
  account.heapBytes = heap.used;
  account.leastInUse = inUse;
  // V8 answers growth by half its limit with one long pause.
  setPrepaid(env, std::min({4 * heap.used, heap.limit / 4, kMostPrepaid}));
}

}  // namespace fuseq
