#include "pool.h"

#include <pthread.h>
#include <signal.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <list>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#include "pages.h"

namespace fuseq {
namespace {

struct Entry {
  Job& job;
  size_t tasks;
  std::vector<size_t> freeSlots{};
  size_t started = 0;
  size_t ended = 0;

  bool hasWork() const { return started < tasks && !freeSlots.empty(); }
};

class Pool {
 public:
  void submit(Job& job, size_t tasks, size_t slots) {
    Entry entry{job, tasks};
    for (size_t slot = std::min(slots, tasks); slot > 0; slot--) entry.freeSlots.push_back(slot - 1);
    std::unique_lock lock(mutex_);
    // Queries that are held to few threads still run side by side.
    size_t wanted = entry.freeSlots.size();
    for (const Entry& other : entries_) wanted += other.freeSlots.size() + other.started - other.ended;
    growTo(std::min<size_t>(wanted, std::max<size_t>(slots, cores_)));
    size_t sleepersNeeded = entry.freeSlots.size() - isPoolThread;
    entries_.push_front(std::move(entry));
    events_++;
    lock.unlock();
    for (size_t i = 0; i < sleepersNeeded; i++) wakeUp_.notify_one();
  }

 private:
  void growTo(size_t wanted) {
    for (; threads_ < wanted; threads_++) {
      try {
        std::thread([this] { work(); }).detach();
      } catch (const std::system_error&) {
        if (threads_ == 0) throw;
        return;
      }
    }
  }

  void work() {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, nullptr);
    pthread_setname_np(pthread_self(), "fuseq");
    isPoolThread = true;
    allowTrimming();
    std::unique_lock lock(mutex_);
    for (;;) {
      auto entry = std::ranges::find_if(entries_, &Entry::hasWork);
      if (entry == entries_.end()) {
        idle(lock);
      } else {
        runOne(entry, lock);
      }
    }
  }

  void runOne(std::list<Entry>::iterator entry, std::unique_lock<std::mutex>& lock) {
    entries_.splice(entries_.end(), entries_, entry);
    size_t task = entry->started++;
    size_t slot = entry->freeSlots.back();
    entry->freeSlots.pop_back();
    // This thread may have left a slot free in another job.
    bool leavesWork = std::ranges::any_of(entries_, &Entry::hasWork);
    busy_++;
    lock.unlock();
    if (leavesWork) wakeUp_.notify_one();
    entry->job.runTask(task, slot);
    lock.lock();
    entry->freeSlots.push_back(slot);
    if (++entry->ended == entry->tasks) {
      Job& job = entry->job;
      entries_.erase(entry);
      lock.unlock();
      job.complete();
      lock.lock();
    }
    if (--busy_ == 0) events_++;
  }

  // While another thread ends a wave, the next is likely to come sooner than a sleeper could wake.
  void idle(std::unique_lock<std::mutex>& lock) {
    constexpr auto kLongestSpin = std::chrono::microseconds(200);
    uint64_t seen = events_;
    if (busy_ > 0) {
      lock.unlock();
      auto deadline = std::chrono::steady_clock::now() + kLongestSpin;
      while (events_ == seen && std::chrono::steady_clock::now() < deadline) std::this_thread::yield();
      lock.lock();
    }
    if (std::ranges::none_of(entries_, &Entry::hasWork)) wakeUp_.wait(lock);
  }

  static inline thread_local bool isPoolThread = false;
  // Asking for it reads a file.
  const size_t cores_ = std::thread::hardware_concurrency();
  std::mutex mutex_;
  std::condition_variable wakeUp_;
  std::list<Entry> entries_;
  std::atomic<uint64_t> events_{0};
  size_t threads_ = 0;
  size_t busy_ = 0;
};

}  // namespace

void submit(Job& job, size_t tasks, size_t slots) {
  // Never destroyed, as its threads may still be running when the process exits.
  static Pool& pool = *new Pool();
  pool.submit(job, tasks, slots);
}

}  // namespace fuseq
