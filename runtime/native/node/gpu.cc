#include "node/gpu.h"

#include "gpu/device_run.h"
#include "node/marshal.h"
#include "profiling/recorder.h"

namespace fuseq {
namespace {

std::optional<int64_t> readOptional(Js number) {
  return number.isPresent() ? std::optional(number.asInteger()) : std::nullopt;
}

gpu::OperatorSpec readOperator(Js spec) {
  return {spec["kind"].asString(), spec["settings"].map([](Js setting) { return setting.asInteger(); })};
}

std::optional<gpu::StageSpec> readPlacement(Js stage) {
  if (stage["on"].asString() != "gpu") return std::nullopt;
  auto stagedBytes = [](Js pass) -> size_t { return pass.isPresent() ? pass["stagedBytes"].asInteger() : 0; };
  auto readUse = [](Js use) {
    return gpu::ColumnUse{use["values"].asBool(), use["validity"].asBool(),
                          static_cast<size_t>(use["derived"].asInteger()), use["derivingNeedsHeap"].asBool()};
  };
  return gpu::StageSpec{stage["reads"].map(readUse),
                        stage["join"].isPresent() ? std::optional(readOperator(stage["join"])) : std::nullopt,
                        readOperator(stage["sink"]), stagedBytes(stage["input"]), stagedBytes(stage["output"])};
}

struct Search {
  gpu::SessionOptions options;
  napi_deferred deferred = nullptr;
  napi_async_work work = nullptr;
  bool isFound = false;
  // The device's name, or the problem.
  std::string text{};
};

void search(napi_env, void* data) {
  auto& self = *static_cast<Search*>(data);
  try {
    Budget budget(SIZE_MAX);
    self.text = gpu::Session(budget, self.options).facts().name;
    self.isFound = true;
  } catch (...) {
    self.text = currentFailure().cause;
  }
}

void endSearch(napi_env env, napi_status, void* data) {
  std::unique_ptr<Search> self(static_cast<Search*>(data));
  napi_delete_async_work(env, self->work);
  try {
    Js result = Js::make(env, napi_create_object);
    result.set(self->isFound ? "name" : "problem", Js::string(env, self->text));
    napi_resolve_deferred(env, self->deferred, result.value);
  } catch (const std::runtime_error&) {
    // The thread is being terminated.
  }
}

}  // namespace

decltype(RunOptions::makeAccelerator) readGpuOptions(Js given, Bytes parameters, const RunOptions& run) {
  auto* ptx = static_cast<const char*>(findSymbol(given["ptxSymbol"].asString()));
  if (!ptx) throw std::runtime_error("the native file does not belong to this manifest");
  Js tuning = given["tuning"];
  gpu::DeviceOptions options = {
      .session = {given["library"].asString(), static_cast<int>(given["device"].asInteger()),
                  static_cast<size_t>(readOptional(given["memoryLimit"]).value_or(-1)), given["timed"].asBool()},
      .tuning = {readOptional(tuning["chunkRows"]), readOptional(tuning["streams"]),
                 readOptional(tuning["firstCapacity"])},
      .hostMemoryLimit = run.memoryLimit,
      .ptx = ptx,
      .parameters = {parameters.begin(), parameters.end()},
      .stages = given["stages"].map(readPlacement),
  };
  if (Recorder* recorder = run.recorder.get(); recorder && recorder->options.spans)
    options.session.onSpan = [recorder](const gpu::Span& span, auto origin) { recorder->addDeviceSpan(span, origin); };
  return [options](Budget& budget, const QueryPlan& plan) {
    return std::make_unique<gpu::DeviceRun>(budget, plan, options);
  };
}

Js findDevice(Js library, int device) {
  napi_env env = library.env;
  auto self = std::make_unique<Search>(Search{{library.asString(), device}});
  Js promise = Js::make(env, napi_create_promise, &self->deferred);
  check(
      napi_create_async_work(env, nullptr, Js::string(env, "fuseq").value, search, endSearch, self.get(), &self->work));
  check(napi_queue_async_work(env, self->work));
  self.release();
  return promise;
}

Js exportFigures(napi_env env, Accelerator& accelerator, bool isOver) {
  auto objectOf = [env](std::initializer_list<std::pair<const char*, double>> numbers) {
    Js object = Js::make(env, napi_create_object);
    for (auto [name, number] : numbers) object.set(name, Js::number(env, number));
    return object;
  };
  gpu::Session& session = static_cast<gpu::DeviceRun&>(accelerator).session;
  gpu::Figures figures = isOver ? session.figures() : session.counters();
  Js stages = Js::array(env), spans = Js::array(env);
  for (auto [launches, up, down] : figures.stages)
    stages.set(stages.length(), objectOf({{"launches", launches}, {"bytesUp", up}, {"bytesDown", down}}));
  for (const gpu::Span& span : figures.spans) {
    Js object = objectOf({{"pipeline", span.stage},
                          {"stream", span.stream},
                          {"bytes", span.bytes},
                          {"start", span.start},
                          {"duration", span.duration}});
    object.set("activity", Js::string(env, gpu::nameOf(span.activity)));
    object.set("kernel", Js::string(env, span.kernel));
    spans.set(spans.length(), object);
  }
  Js result = objectOf({{"peakBytes", figures.peakBytes}});
  result.set("stages", stages);
  result.set("spans", spans);
  return result;
}

}  // namespace fuseq
