#pragma once
#include <condition_variable>
#include <functional>
#include <map>
#include <mutex>

#include "double/cuda-api.h"
#include "simulator/machine.h"

namespace cuda {

using sim::format;
using sim::Word;
template <class T>
using Shared = std::shared_ptr<T>;

/** Thrown by a call that fails. One with a `problem` is a misuse, which is reported. */
struct Refusal {
  CUresult result;
  std::string problem;
};

/** Whatever belongs to a context. Its handle is never used again. */
struct Resource {
  virtual ~Resource() = default;
  const char* kind;
  Word handle;
  int device;
};

struct Allocation : Resource {
  ~Allocation() override;
  uint8_t* data;
  size_t size;
  /** Where kernels see it, or 0. */
  Word address = 0;
};

struct Module : Resource {
  std::unique_ptr<sim::Module> code;
  std::map<const sim::Function*, Word> functions;
};

struct Function : Resource {
  Word module;
  const sim::Function* code;
};

struct Stream;
/** A place in a stream: it is reached when so many operations are done. */
struct Mark {
  Shared<Stream> stream;
  Word position = 0;
  bool isReached() const;
};

struct Operation {
  const char* kind;
  /** Does some of the work, and tells whether that was all. */
  std::function<bool()> step;
  size_t bytes = 0;
  std::string kernel;
  Mark after;
  Word queuedAt = 0, startedAt = 0;
};

struct Stream : Resource {
  std::deque<Operation> queue;
  Word done = 0;
};

struct Event : Resource {
  bool isTimed;
  Mark mark;
  Shared<double> time;
};

struct Device {
  Word context = 0;
  int retains = 0;
  size_t usedBytes = 0;
  /** The error of a kernel, which every later call gives. */
  CUresult sticky = CUDA_SUCCESS;
};

struct Injection {
  std::string call;
  Word callsLeft;
  CUresult result;
};

/** Threads get it in the order in which they ask, so one that runs a kernel cannot starve the others. */
class FairLock {
 public:
  void lock();
  void unlock();

 private:
  std::mutex mutex_;
  std::condition_variable served_;
  Word tickets_ = 0, serving_ = 0;
};

constexpr int kMostDevices = 8;

struct State {
  FairLock lock;
  std::map<std::string, Word> settings, counts;
  sim::Random random;
  sim::AddressSpace memory;
  bool isInitialized = false;
  Device devices[kMostDevices];
  Word lastHandle = 0x1000;
  std::map<Word, Shared<Resource>> resources;
  /** Streams that have work, even if they were destroyed. */
  std::vector<Shared<Stream>> busy;
  std::vector<Injection> injections;
  std::vector<std::string> problems, log;
  /** Counts the steps of queueing and running, for the log. */
  Word ticks = 0;
  /** Made-up milliseconds, for events. */
  double clock = 0;
};

State& state();
void restoreDefaults(State& it);
void report(const std::string& problem);
/** Throws if a test asked for this call to fail. */
void countCall(const char* name);

/** Runs the body of an entry point under the lock, and turns what it throws into a result. */
CUresult enter(const char* name, void (*run)(void*), void* body);
template <class Body>
CUresult enter(const char* name, Body body) {
  return enter(
      name, [](void* it) { (*static_cast<Body*>(it))(); }, &body);
}

void require(bool condition, const char* problem, CUresult result = CUDA_ERROR_INVALID_VALUE);
/** The device of this thread's context, which must be sound. */
int currentDevice();

Word adopt(const Shared<Resource>& resource, const char* kind, Word handle = 0);
/** A live resource of the current context, or of any. */
Shared<Resource> lookUp(Word handle, const char* kind, bool mayBeForeign = false);
template <class T>
Shared<T> lookUp(const void* handle, const char* kind, bool mayBeForeign = false) {
  return std::static_pointer_cast<T>(lookUp(Word(handle), kind, mayBeForeign));
}

void enqueue(CUstream stream, Operation operation);
/** Runs one step of queued work, on behalf of a thread that waits for `goal`. */
void work(const Mark& goal, bool isLazy);
void waitFor(Mark goal);
void dropWork(int device);

}  // namespace cuda
