// The thread that waits for the streams of runs that have ended, and gives back memory that no run has wanted lately.

#include <pthread.h>
#include <signal.h>

#include <chrono>
#include <condition_variable>
#include <thread>

#include "gpu/driver/state.h"

namespace fuseq::gpu {
namespace {

constexpr auto kStockLife = std::chrono::seconds(10);
// Freeing waits for every kernel on the device, and another run's may not end.
constexpr auto kLongestWait = std::chrono::seconds(2);

class Janitor {
 public:
  static Janitor& instance() {
    static Janitor& janitor = *new Janitor();
    return janitor;
  }

  void retire(std::unique_ptr<SessionState> state) {
    std::lock_guard lock(mutex_);
    retired_.push_back(std::move(state));
    changed_.notify_all();
  }

  uint64_t prepareForSession() {
    std::unique_lock lock(mutex_);
    if (!isStarted_) std::thread([this] { work(); }).detach();
    isStarted_ = true;
    awaitRest(lock);
    return releases_;
  }

  void releaseIdleDevices() {
    std::unique_lock lock(mutex_);
    if (!isStarted_) return;
    releases_++;
    closesAll_ = true;
    changed_.notify_all();
    awaitRest(lock);
  }

 private:
  bool hasWork() const { return !retired_.empty() || closesAll_; }

  void awaitRest(std::unique_lock<std::mutex>& lock) {
    changed_.wait_for(lock, kLongestWait, [this] { return !isBusy_ && !hasWork(); });
  }

  // The driver frees all that a process has when it ends, and must not be called while it does.
  void stop() {
    std::unique_lock lock(mutex_);
    awaitRest(lock);
    isStopped_ = true;
  }

  void work() {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, nullptr);
    pthread_setname_np(pthread_self(), "fuseq-gpu");
    std::unique_lock lock(mutex_);
    for (bool hasStock = false;;) {
      auto isWanted = [this] { return hasWork(); };
      hasStock ? void(changed_.wait_for(lock, kStockLife, isWanted)) : changed_.wait(lock, isWanted);
      if (isStopped_) return;
      auto retired = std::exchange(retired_, {});
      bool closesAll = std::exchange(closesAll_, false);
      uint64_t releases = releases_;
      hasStock = !retired.empty();
      isBusy_ = true;
      lock.unlock();
      // The driver is loaded by now, so this comes before its own handlers.
      [[maybe_unused]] static int registered = atexit([] { instance().stop(); });
      // A run that was alive when a thread ended may have been that thread's.
      for (auto& state : retired) state->release(state->releasesBefore != releases);
      for (Device* device : Device::all()) {
        if (closesAll) device->closeIfIdle();
        if (!hasStock) device->trimIfIdle();
      }
      lock.lock();
      isBusy_ = false;
      changed_.notify_all();
    }
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<std::unique_ptr<SessionState>> retired_;
  uint64_t releases_ = 0;
  bool closesAll_ = false;
  bool isStarted_ = false;
  bool isBusy_ = false;
  bool isStopped_ = false;
};

}  // namespace

void retire(std::unique_ptr<SessionState> state) { Janitor::instance().retire(std::move(state)); }

uint64_t awaitRetired() { return Janitor::instance().prepareForSession(); }

void releaseIdleDevices() { Janitor::instance().releaseIdleDevices(); }

}  // namespace fuseq::gpu
