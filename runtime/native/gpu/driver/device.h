#pragma once

#include <map>

#include "gpu/driver/session.h"

namespace fuseq::gpu {

// What is slow to make, and so passes from run to run. No queued work touches any of it.
struct Stock {
  // Addresses by size, for each Space.
  std::multimap<size_t, DeviceAddress> blocks[kSpaces];
  std::vector<cu::Stream> streams;
  std::vector<uint32_t*> flagPages;

  size_t bytesIn(Space space) const;
};

// One GPU, as all runs share it. It is never destroyed, but holds nothing while it is closed.
class Device {
 public:
  // Opens it if need be. Each call is matched by one of `leave`.
  static Device& join(const std::string& library, int ordinal);
  static std::vector<Device*> all();

  Device(const cu::Api& api, int ordinal) : api(api), ordinal(ordinal) {}

  const cu::Api& api;
  const int ordinal;
  DeviceFacts facts;

  // Contexts are current for a thread, and tasks move between threads, so each call sets it.
  template <typename... Parameters>
  cu::Result attempt(const cu::Entry<Parameters...>& entry, std::type_identity_t<Parameters>... arguments) const {
    cu::Result result = api.cuCtxSetCurrent.call(context_);
    return result == cu::CUDA_SUCCESS ? entry.call(arguments...) : result;
  }
  template <typename... Parameters>
  void call(const cu::Entry<Parameters...>& entry, std::type_identity_t<Parameters>... arguments) const {
    check(entry.name, attempt(entry, arguments...));
  }
  void check(const char* call, cu::Result result) const;

  Kernel kernel(std::string_view ptx, const std::string& name);

  // These give 0 or null if there is none in stock.
  DeviceAddress takeBlock(Space space, size_t bytes);
  cu::Stream takeStream();
  uint32_t* takeFlagPage();
  size_t bytesInStock(Space space);
  void keep(Stock stock);
  void destroy(const Stock& stock) const;
  void trim();

  // Says that the context has an error that stays, such as a kernel's bad address.
  void markBroken(std::string cause);
  void leave();
  // Gives up the modules and the context, unless a run uses them.
  void closeIfIdle();
  void trimIfIdle();

 private:
  struct Module {
    // Compiling takes long, and holds up only the runs that need this module.
    std::mutex mutex;
    cu::Module handle = nullptr;
    std::map<std::string, cu::Function> functions;
  };

  void open();
  void close();
  cu::Module compile(std::string_view ptx) const;

  int handle_ = 0;
  cu::Context context_ = nullptr;
  // Guards `users_`, `fault_`, and opening and closing.
  std::mutex lifeMutex_;
  size_t users_ = 0;
  std::string fault_;
  std::mutex stockMutex_;
  Stock stock_;
  std::mutex modulesMutex_;
  std::map<const char*, Module> modules_;
};

}  // namespace fuseq::gpu
