#include "node/handle.h"

#include "gpu/driver/session.h"
#include "library/plugins/states.h"
#include "node/parts.h"

namespace fuseq {

Environment& Environment::of(napi_env env) {
  void* data;
  check(napi_get_instance_data(env, &data));
  if (data) return *static_cast<Environment*>(data);
  auto* created = new Environment(env);
  check(napi_set_instance_data(
      env, created, [](napi_env, void* self, void*) { delete static_cast<Environment*>(self); }, nullptr));
  return *created;
}

Environment::Environment(napi_env env) : env_(env) {
  napi_value name = Js::string(env, "fuseq").value;
  check(napi_create_threadsafe_function(env, nullptr, nullptr, name, 0, 1, nullptr, nullptr, this, deliver, &channel_));
  check(napi_unref_threadsafe_function(env, channel_));
  // Hooks run last to first, so this one runs while the channel and the input buffers still exist.
  check(napi_add_env_cleanup_hook(env, shutDown, this));
}

void Environment::expect(Handle& handle) {
  if (expected_.empty()) napi_ref_threadsafe_function(env_, channel_);
  expected_.insert(&handle);
  // Another addon's buffer among the run's inputs may have a hook that frees it, so this one must be later.
  napi_remove_env_cleanup_hook(env_, shutDown, this);
  napi_add_env_cleanup_hook(env_, shutDown, this);
}

void Environment::announce(Handle& handle) { napi_call_threadsafe_function(channel_, &handle, napi_tsfn_nonblocking); }

void Environment::deliver(napi_env env, napi_value, void* self, void* handle) {
  if (!env) return;
  auto& environment = *static_cast<Environment*>(self);
  if (environment.expected_.erase(static_cast<Handle*>(handle)) == 0) return;
  if (environment.expected_.empty()) napi_unref_threadsafe_function(env, environment.channel_);
  static_cast<Handle*>(handle)->resolve();
}

void Environment::shutDown(void* self) {
  auto expected = std::exchange(static_cast<Environment*>(self)->expected_, {});
  for (Handle* handle : expected) handle->cancel();
  for (Handle* handle : expected) handle->abandon();
  gpu::releaseIdleDevices();
}

Run& Handle::pausedRun() {
  if (!isPaused()) throw std::logic_error("the run is closed or busy");
  return *run_;
}

void Handle::push(size_t index, FlatBatches batches, Js parts, bool isLast) {
  Run& run = pausedRun();
  Stage& stage = run.stage(index);
  BatchReader& reader = readers_.try_emplace(index, run.budget(), stage.plan().inputs, index).first->second;
  try {
    for (uint32_t count = 0; !batches.atEnd(); count++) {
      if (parts.isPresent()) {
        addPart(stage, reader.read(batches), parts.at(count));
      } else {
        stage.addTableBatch(reader.read(batches));
      }
    }
  } catch (Failure& failure) {
    run.fail(std::move(failure));
  }
  if (isLast) stage.endInput();
}

Js Handle::advance(Js self, int64_t inlineWork) {
  Environment& environment = Environment::of(env_);
  auto pause = pausedRun().advance(inlineWork, [this, &environment](Pause reached) {
    pause_ = reached;
    environment.announce(*this);
  });
  if (pause) {
    if (*pause != RUN_DONE) reportMemory();
    return Js::number(env_, *pause);
  }
  environment.expect(*this);
  self_ = Held(self);
  return Js::make(env_, napi_create_promise, &deferred_);
}

bool Handle::mayMatch(size_t stage, Bytes bounds) {
  return run_ && pruners_.try_emplace(stage, run_->stage(stage)).first->second.mayMatch(bounds);
}

void Handle::resolve() {
  napi_deferred deferred = std::exchange(deferred_, nullptr);
  if (run_) run_->waitUntilPaused();
  reportMemory();
  self_ = {};
  // These fail, harmlessly, when the thread is being terminated.
  napi_value pause;
  if (napi_create_double(env_, pause_, &pause) == napi_ok) napi_resolve_deferred(env_, deferred, pause);
}

void Handle::cancel() {
  if (run_) run_->cancel();
}

void Handle::close() {
  if (!run_) return;
  run_->cancel();
  run_->waitUntilPaused();
  readers_.clear();
  pruners_.clear();
  endPluginStates(run_->budget());
  run_.reset();
  reportMemory();
}

void Handle::abandon() {
  close();
  self_ = {};
}

// So that V8 collects an abandoned stream that holds much. Any other run frees its own, so no collection would help.
void Handle::reportMemory() {
  int64_t bytes = run_ && isStream_ ? run_->budget().used() : 0;
  int64_t total;
  if (bytes != reportedBytes_) napi_adjust_external_memory(env_, bytes - std::exchange(reportedBytes_, bytes), &total);
}

}  // namespace fuseq
