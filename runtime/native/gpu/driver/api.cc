#include "gpu/driver/api.h"

#include <dlfcn.h>

#include <map>
#include <mutex>

#include "failure.h"

namespace fuseq::gpu {

void deviceFailure(std::string cause) { throw Failure{.kind = Failure::Kind::device, .cause = std::move(cause)}; }

namespace cu {
namespace {

void* find(void* library, const std::string& path, const std::string& name) {
  void* symbol = dlsym(library, name.c_str());
  // Drivers before CUDA 12.8 have only the first version, whose parameters are the same.
  if (!symbol && name == "cuEventElapsedTime_v2") symbol = dlsym(library, "cuEventElapsedTime");
  if (!symbol) deviceFailure(path + " lacks " + name + ", so it is no NVIDIA driver for CUDA 11 or later");
  return symbol;
}

}  // namespace

const Api& Api::load(const std::string& path) {
  // Never destroyed, as the pool's threads may still be running when the process exits.
  static auto& loaded = *new std::map<std::string, Api>();
  static auto& mutex = *new std::mutex();
  std::lock_guard lock(mutex);
  if (auto found = loaded.find(path); found != loaded.end()) return found->second;

  void* library = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
  if (!library) deviceFailure(std::string("no NVIDIA driver could be loaded (") + dlerror() + ")");
  Api api;
#define FUSEQ_FIND(name, ...) api.name.call = reinterpret_cast<decltype(api.name.call)>(find(library, path, #name));
  FUSEQ_CUDA_FUNCTIONS(FUSEQ_FIND)
#undef FUSEQ_FIND
  return loaded[path] = api;
}

std::string Api::describe(const char* call, Result result) const {
  const char *name = nullptr, *meaning = nullptr;
  std::string text = std::string(call) + " failed with ";
  if (cuGetErrorName.call(result, &name) != CUDA_SUCCESS || !name) return text + "error " + std::to_string(result);
  if (cuGetErrorString.call(result, &meaning) != CUDA_SUCCESS || !meaning) return text + name;
  return text + name + " (" + meaning + ")";
}

}  // namespace cu
}  // namespace fuseq::gpu
