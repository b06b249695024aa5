#pragma once

#include <map>
#include <set>

#include "files/pruner.h"
#include "node/marshal.h"
#include "run.h"

namespace fuseq {

class Handle;

// What the addon has in one JavaScript thread: the way back from the pool to its event loop.
class Environment {
 public:
  static Environment& of(napi_env env);
  explicit Environment(napi_env env);

  void expect(Handle& handle);
  // Called on the pool.
  void announce(Handle& handle);

 private:
  static void deliver(napi_env env, napi_value, void* self, void* handle);
  static void shutDown(void* self);

  napi_env env_;
  napi_threadsafe_function channel_;
  std::set<Handle*> expected_;
};

// A run as JavaScript holds it. Its memory goes at `close`, or else when it is collected.
class Handle {
 public:
  Handle(napi_env env, std::unique_ptr<Run> run, bool isStream)
      : env_(env), run_(std::move(run)), isStream_(isStream) {}
  ~Handle() { close(); }

  // Throws if it is closed, or busy on the pool.
  Run& pausedRun();
  bool isPaused() const { return run_ && !deferred_; }
  bool isStream() const { return isStream_; }
  // Null if it is closed. It may be busy.
  const Run* run() const { return run_.get(); }
  // `parts` has a FilePart for each batch, or is undefined.
  void push(size_t stage, FlatBatches batches, Js parts, bool isLast);
  // A pause, or a promise of one.
  Js advance(Js self, int64_t inlineWork);
  bool mayMatch(size_t stage, Bytes bounds);
  void resolve();
  void cancel();
  void close();
  // Lets go of the JavaScript side, when its thread is ending.
  void abandon();

 private:
  void reportMemory();

  napi_env env_;
  std::unique_ptr<Run> run_;
  bool isStream_;
  std::map<size_t, BatchReader> readers_;
  std::map<size_t, Pruner> pruners_;
  napi_deferred deferred_ = nullptr;
  Held self_;
  Pause pause_ = RUN_DONE;
  int64_t reportedBytes_ = 0;
};

}  // namespace fuseq
