// The addon's functions: see the Addon interface in the runtime's TypeScript.

#include <array>

#include "node/gpu.h"
#include "node/handle.h"
#include "node/heap_pressure.h"
#include "node/outlets.h"
#include "node/recording.h"
#include "node/tasks.h"
#include "node/text.h"
#include "pages.h"
#include "spill/sizing.h"

namespace fuseq {
namespace {

using Arguments = std::array<Js, 6>;
using SharedPlan = std::shared_ptr<const QueryPlan>;

template <typename T>
Js wrap(napi_env env, std::unique_ptr<T> object) {
  napi_finalize destroy = [](napi_env, void* data, void*) { delete static_cast<T*>(data); };
  Js external = Js::make(env, napi_create_external, object.get(), destroy, nullptr);
  object.release();
  return external;
}

Js supportedLevels(napi_env env, const Arguments&) {
#ifdef __x86_64__
  int levels = __builtin_cpu_supports("x86-64-v4")   ? 3
               : __builtin_cpu_supports("x86-64-v3") ? 2
               : __builtin_cpu_supports("x86-64-v2") ? 1
                                                     : 0;
#else
  int levels = 1;
#endif
  return Js::number(env, levels);
}

Js memoryInUse(napi_env env, const Arguments&) { return Js::number(env, bytesInUse()); }

Js prepare(napi_env env, const Arguments& args) {
  return wrap(env, std::make_unique<SharedPlan>(std::make_shared<QueryPlan>(readPlan(args[0], args[1].asString()))));
}

Js open(napi_env env, const Arguments& args) {
  auto orUnlimited = [](Js number) { return number.isPresent() ? number.asInteger() : INT64_MAX; };
  Js given = args[1], recording = given["recording"], gpu = given["gpu"], outlet = given["outlet"];
  Bytes parameters = given["parameters"].asBytes();
  Js limits = given["resources"];
  size_t memoryLimit = limits.at(0).asInteger();
  RunOptions options = {
      .threads = threadsWithin(memoryLimit, given["threads"].asInteger()),
      .morselRows = given["morselRows"].asInteger(),
      .memoryLimit = memoryLimit,
      .streaming = given["streaming"].asBool(),
      .limits = given["limits"].map(orUnlimited),
      .tables = given["tables"].map([](Js table) {
        if (!table.isPresent()) return TableFacts{};
        return TableFacts{table["rows"].asInteger(), table["lasts"].asBool()};
      }),
      .spill = {limits.at(2).asString(), limits.at(3).asInteger(), limits.at(1).asBool()},
  };
  options.shares = given["shares"].map(readShare);
  if (recording.isPresent()) options.recorder = makeRecorder(recording, options.threads);
  if (gpu.isPresent()) options.makeAccelerator = readGpuOptions(gpu, parameters, options);
  SharedPlan plan = args[0].external<SharedPlan>();
  if (outlet.isPresent()) {
    auto copy = std::make_shared<QueryPlan>(*plan);
    copy->stages.back().aliases.clear();
    plan = std::move(copy);
  }
  forgetHeapGrowth();
  auto run = std::make_unique<Run>(std::move(plan), parameters, options);
  if (outlet.isPresent()) {
    bool makesBlobs = outlet["kind"].asString() == "blobs";
    run->divertTo(makesBlobs ? makeBlobMaker(outlet, *run) : makeOutlet(outlet, run->budget(), options.threads));
  }
  return wrap(env, std::make_unique<Handle>(env, std::move(run), options.streaming));
}

Js push(napi_env env, const Arguments& args) {
  args[0].external<Handle>().push(args[1].asInteger(), {args[2], args[3]}, args[4], args[5].asBool());
  return Js::undefined(env);
}

Js advance(napi_env, const Arguments& args) { return args[0].external<Handle>().advance(args[0], args[1].asInteger()); }

Js take(napi_env env, const Arguments& args) {
  Handle& handle = args[0].external<Handle>();
  Run& run = handle.pausedRun();
  Stage& stage = args[1].isPresent() ? run.stage(args[1].asInteger()) : run.lastStage();
  if (stage.output.empty()) return Js::undefined(env);
  Js batch = exportBatch(env, *stage.output.front(), !handle.isStream() && !args[1].isPresent());
  stage.output.pop_front();
  return batch;
}

Js mayMatch(napi_env env, const Arguments& args) {
  return Js::make(env, napi_get_boolean, args[0].external<Handle>().mayMatch(args[1].asInteger(), args[2].asBytes()));
}

Js isFinished(napi_env env, const Arguments& args) {
  return Js::make(env, napi_get_boolean,
                  args[0].external<Handle>().pausedRun().stage(args[1].asInteger()).isFinished());
}

Js failure(napi_env env, const Arguments& args) {
  return exportFailure(env, args[0].external<Handle>().pausedRun().failure());
}

Js progress(napi_env env, const Arguments& args) {
  const Run* run = args[0].external<Handle>().run();
  if (!run) return Js::undefined(env);
  auto [rowsRead, rowsGiven, bytesWritten, fraction] = run->progress();
  Js numbers = Js::array(env);
  for (double number : {1.0 * rowsRead, 1.0 * rowsGiven, 1.0 * bytesWritten, fraction})
    numbers.set(numbers.length(), Js::number(env, number));
  return numbers;
}

Js report(napi_env env, const Arguments& args) {
  return exportReport(env, *args[0].external<Handle>().pausedRun().outlet());
}

Js takeBlobs(napi_env env, const Arguments& args) { return exportBlobs(env, args[0].external<Handle>().pausedRun()); }

Js checksum(napi_env, const Arguments& args) { return checksumOfPieces(args[0]); }

Js isPaused(napi_env env, const Arguments& args) {
  return Js::make(env, napi_get_boolean, args[0].external<Handle>().isPaused());
}

Js figures(napi_env env, const Arguments& args) { return exportRecording(env, args[0].external<Handle>().pausedRun()); }

Js findGpu(napi_env, const Arguments& args) { return findDevice(args[0], args[1].asInteger()); }

Js gpuFigures(napi_env env, const Arguments& args) {
  return exportFigures(env, *args[0].external<Handle>().pausedRun().accelerator(), args[1].asBool());
}

Js tryLock(napi_env env, const Arguments& args) { return Js::number(env, lockIfFree(args[0].asInteger())); }

Js exchange(napi_env env, const Arguments& args) {
  return Js::number(env, exchangePaths(args[0].asString(), args[1].asString()));
}

Js cancel(napi_env env, const Arguments& args) {
  args[0].external<Handle>().cancel();
  return Js::undefined(env);
}

Js close(napi_env env, const Arguments& args) {
  args[0].external<Handle>().close();
  return Js::undefined(env);
}

Js inflate(napi_env, const Arguments& args) { return inflateStart(args[0], args[1], args[2], args[3]); }

template <Js (*Function)(napi_env, const Arguments&)>
napi_value guarded(napi_env env, napi_callback_info info) {
  napi_value values[std::tuple_size_v<Arguments>];
  size_t count = std::size(values);
  try {
    check(napi_get_cb_info(env, info, &count, values, nullptr, nullptr));
    Arguments args;
    for (size_t i = 0; i < args.size(); i++) args[i] = {env, values[i]};
    return Function(env, args).value;
  } catch (...) {
    Failure failure = currentFailure();
    bool isOutOfMemory = failure.kind == Failure::Kind::outOfMemory;
    napi_throw_error(env, "FUSEQ_INTERNAL", isOutOfMemory ? "out of memory" : failure.cause.c_str());
    return nullptr;
  }
}

}  // namespace
}  // namespace fuseq

NAPI_MODULE_INIT() {
  using namespace fuseq;
  const std::pair<const char*, napi_callback> functions[] = {
      {"supportedLevels", guarded<supportedLevels>},
      {"memoryInUse", guarded<memoryInUse>},
      {"inflateStart", guarded<inflate>},
      {"prepare", guarded<prepare>},
      {"open", guarded<fuseq::open>},
      {"push", guarded<push>},
      {"advance", guarded<fuseq::advance>},
      {"take", guarded<take>},
      {"mayMatch", guarded<mayMatch>},
      {"isFinished", guarded<isFinished>},
      {"failure", guarded<failure>},
      {"progress", guarded<progress>},
      {"report", guarded<report>},
      {"takeBlobs", guarded<takeBlobs>},
      {"checksum", guarded<checksum>},
      {"isPaused", guarded<isPaused>},
      {"figures", guarded<figures>},
      {"findGpu", guarded<findGpu>},
      {"gpuFigures", guarded<gpuFigures>},
      {"tryLock", guarded<tryLock>},
      {"exchange", guarded<fuseq::exchange>},
      {"cancel", guarded<cancel>},
      {"close", guarded<fuseq::close>},
  };
  for (auto [name, callback] : functions) {
    napi_value function;
    if (napi_create_function(env, name, NAPI_AUTO_LENGTH, callback, nullptr, &function) != napi_ok) return nullptr;
    napi_set_named_property(env, exports, name, function);
  }
  return exports;
}
