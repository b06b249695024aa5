#include "gpu/driver/device.h"

#include "failure.h"

namespace fuseq::gpu {
namespace {

// What the PTX is written for.
constexpr int kLeastCapability = 75;
constexpr size_t kMostBytesInStock = size_t{512} << 20;

struct Registry {
  std::mutex mutex;
  std::map<std::pair<const cu::Api*, int>, Device> devices;
};

Registry& registry() {
  static Registry& registry = *new Registry();
  return registry;
}

template <typename... Parameters>
void callWithoutContext(const cu::Api& api, const cu::Entry<Parameters...>& entry,
                        std::type_identity_t<Parameters>... arguments) {
  if (cu::Result result = entry.call(arguments...)) deviceFailure(api.describe(entry.name, result));
}

template <typename T>
T takeLast(std::vector<T>& items) {
  if (items.empty()) return nullptr;
  T last = items.back();
  items.pop_back();
  return last;
}

}  // namespace

size_t Stock::bytesIn(Space space) const {
  size_t total = 0;
  for (auto [bytes, address] : blocks[size_t(space)]) total += bytes;
  return total;
}

Device& Device::join(const std::string& library, int ordinal) {
  const cu::Api& api = cu::Api::load(library);
  if (cu::Result result = api.cuInit.call(0)) deviceFailure("there is no device: " + api.describe("cuInit", result));
  int count = 0;
  callWithoutContext(api, api.cuDeviceGetCount, &count);
  if (count == 0) deviceFailure("there is no device");
  if (ordinal < 0 || ordinal >= count) {
    deviceFailure("there is no device " + std::to_string(ordinal) + ", as " +
                  (count == 1 ? "the only one is 0" : "they go from 0 to " + std::to_string(count - 1)));
  }
  std::unique_lock listing(registry().mutex);
  Device& device = registry().devices.try_emplace({&api, ordinal}, api, ordinal).first->second;
  listing.unlock();

  std::lock_guard lock(device.lifeMutex_);
  try {
    if (!device.context_) {
      device.open();
    } else if (!device.fault_.empty()) {
      deviceFailure("runs that use the device have not ended yet");
    }
  } catch (Failure& failure) {
    if (!device.fault_.empty()) failure.cause += ". An earlier error may last until the process ends: " + device.fault_;
    throw;
  }
  device.fault_.clear();
  device.users_++;
  return device;
}

std::vector<Device*> Device::all() {
  std::lock_guard lock(registry().mutex);
  std::vector<Device*> devices;
  for (auto& [key, device] : registry().devices) devices.push_back(&device);
  return devices;
}

void Device::open() {
  callWithoutContext(api, api.cuDeviceGet, &handle_, ordinal);
  auto attribute = [this](int which) {
    int value = 0;
    callWithoutContext(api, api.cuDeviceGetAttribute, &value, which, handle_);
    return value;
  };
  char name[256] = {};
  callWithoutContext(api, api.cuDeviceGetName, name, sizeof name - 1, handle_);
  int major = attribute(cu::CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR);
  int minor = attribute(cu::CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR);
  facts = {name, 10 * major + minor, attribute(cu::CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT)};
  if (facts.capability < kLeastCapability) {
    deviceFailure("device " + std::to_string(ordinal) + " (" + name + ") has compute capability " +
                  std::to_string(major) + "." + std::to_string(minor) + ", and 7.5 or more is needed");
  }
  cu::Context context;
  callWithoutContext(api, api.cuDevicePrimaryCtxRetain, &context, handle_);
  context_ = context;
  // Another library in the process may have kept a broken context alive.
  size_t free, total;
  if (cu::Result result = attempt(api.cuMemGetInfo_v2, &free, &total)) {
    close();
    check(api.cuMemGetInfo_v2.name, result);
  }
}

void Device::check(const char* call, cu::Result result) const {
  if (result != cu::CUDA_SUCCESS) deviceFailure(api.describe(call, result));
}

cu::Module Device::compile(std::string_view ptx) const {
  char log[4096] = {};
  int options[] = {cu::CU_JIT_ERROR_LOG_BUFFER, cu::CU_JIT_ERROR_LOG_BUFFER_SIZE_BYTES};
  void* values[] = {log, reinterpret_cast<void*>(sizeof log - 1)};
  cu::Module module;
  if (cu::Result result = attempt(api.cuModuleLoadDataEx, &module, std::string(ptx).c_str(), 2, options, values))
    deviceFailure(api.describe(api.cuModuleLoadDataEx.name, result) + (*log ? ": " : "") + log);
  return module;
}

Kernel Device::kernel(std::string_view ptx, const std::string& name) {
  std::unique_lock listing(modulesMutex_);
  Module& module = modules_[ptx.data()];
  listing.unlock();
  std::lock_guard lock(module.mutex);
  if (!module.handle) module.handle = compile(ptx);
  auto& functions = module.functions;
  auto found = functions.find(name);
  if (found == functions.end()) {
    cu::Function function;
    if (cu::Result result = attempt(api.cuModuleGetFunction, &function, module.handle, name.c_str()))
      deviceFailure(api.describe(api.cuModuleGetFunction.name, result) + " for " + name);
    found = functions.emplace(name, function).first;
  }
  return {found->second, found->first.c_str()};
}

DeviceAddress Device::takeBlock(Space space, size_t bytes) {
  std::lock_guard lock(stockMutex_);
  auto node = stock_.blocks[size_t(space)].extract(bytes);
  return node ? node.mapped() : 0;
}

cu::Stream Device::takeStream() {
  std::lock_guard lock(stockMutex_);
  return takeLast(stock_.streams);
}

uint32_t* Device::takeFlagPage() {
  std::lock_guard lock(stockMutex_);
  return takeLast(stock_.flagPages);
}

size_t Device::bytesInStock(Space space) {
  std::lock_guard lock(stockMutex_);
  return stock_.bytesIn(space);
}

void Device::keep(Stock given) {
  std::unique_lock lock(stockMutex_);
  for (Space space : {Space::device, Space::pinned}) {
    auto& blocks = given.blocks[size_t(space)];
    size_t bytes = stock_.bytesIn(space);
    while (!blocks.empty() && (bytes += blocks.begin()->first) <= kMostBytesInStock)
      stock_.blocks[size_t(space)].insert(blocks.extract(blocks.begin()));
  }
  while (cu::Stream stream = takeLast(given.streams)) stock_.streams.push_back(stream);
  while (uint32_t* page = takeLast(given.flagPages)) stock_.flagPages.push_back(page);
  lock.unlock();
  destroy(given);
}

// Nothing can be done about a failure here, and closing a broken context frees all that it has.
void Device::destroy(const Stock& stock) const {
  for (auto [bytes, address] : stock.blocks[size_t(Space::device)]) attempt(api.cuMemFree_v2, address);
  for (Space space : {Space::pinned, Space::mapped}) {
    for (auto [bytes, address] : stock.blocks[size_t(space)])
      attempt(api.cuMemFreeHost, reinterpret_cast<void*>(address));
  }
  for (cu::Stream stream : stock.streams) attempt(api.cuStreamDestroy_v2, stream);
  for (uint32_t* page : stock.flagPages) attempt(api.cuMemFreeHost, page);
}

void Device::trim() {
  std::unique_lock lock(stockMutex_);
  Stock stock = std::exchange(stock_, {});
  lock.unlock();
  destroy(stock);
}

void Device::markBroken(std::string cause) {
  std::lock_guard lock(lifeMutex_);
  if (fault_.empty()) fault_ = std::move(cause);
}

void Device::leave() {
  std::lock_guard lock(lifeMutex_);
  if (--users_ == 0 && !fault_.empty()) close();
}

void Device::closeIfIdle() {
  std::lock_guard lock(lifeMutex_);
  if (users_ == 0 && context_) close();
}

void Device::trimIfIdle() {
  std::lock_guard lock(lifeMutex_);
  if (users_ == 0) trim();
}

void Device::close() {
  trim();
  for (auto& [text, module] : modules_) {
    if (module.handle) attempt(api.cuModuleUnload, module.handle);
  }
  modules_.clear();
  api.cuCtxSetCurrent.call(context_ = nullptr);
  api.cuDevicePrimaryCtxRelease_v2.call(handle_);
}

}  // namespace fuseq::gpu
