#include "node/recording.h"

#include "profiling/recorder.h"

namespace fuseq {
namespace {

// It is written as JSON, which is far quicker than making each value through Node-API. No text in it needs escapes.
class Writer {
 public:
  void open(char bracket) { text += bracket; }
  void close(char bracket) {
    if (text.back() == ',') text.pop_back();
    (text += bracket) += ',';
  }
  void open(const char* name, char bracket) { key(name) += bracket; }
  void field(const char* name, int64_t value) { (key(name) += std::to_string(value)) += ','; }
  void time(const char* name, int64_t nanoseconds) { (key(name) += std::to_string(nanoseconds)) += "e-6,"; }
  void word(const char* name, const char* value) {
    if (value) ((key(name) += '"') += value) += "\",";
  }

  std::string text;

 private:
  std::string& key(const char* name) { return ((text += '"') += name) += "\":"; }
};

void writeStage(Writer& out, const Stage& stage, const StageFigures& figures, const RecorderOptions& options) {
  out.open('{');
  if (options.time) {
    out.open("time", '{');
    if (figures.start >= 0) {
      out.time("start", figures.start);
      out.time("end", figures.end);
    }
    out.time("busy", figures.busy);
    out.time("inputWait", figures.inputWait);
    out.close('}');
  }
  if (options.size) {
    Stage::Intake intake = stage.intake();
    out.open("size", '{');
    out.field("rowsIn", intake.rows);
    out.field("rowsOut", stage.progress.given);
    out.field("bytesIn", (intake.bits + 7) / 8);
    out.field("bytesOut", (figures.bitsOut + 7) / 8);
    out.close('}');
  }
  if (options.memory) {
    out.field("peakBytes", figures.memory.peak());
    out.field("spilledBytes", figures.spilledBytes);
  }
  out.open("strategies", '[');
  auto strategy = [&](const char* kind, auto writeFields) {
    out.open('{');
    out.word("kind", kind);
    writeFields();
    out.close('}');
  };
  if (figures.builtSide) {
    strategy("join", [&] {
      out.word("built", figures.builtSide);
      out.word("table", figures.joinTable);
      out.field("builtRows", figures.builtRows);
    });
  }
  for (const FilterFigures& filter : figures.filters) {
    strategy("filter", [&] {
      out.field("from", filter.join);
      out.word("form", filter.isBloom ? "bloom" : "bitmap");
      out.field("tested", filter.tested);
      out.field("dropped", filter.dropped);
    });
  }
  if (figures.groupForm) strategy("group", [&] { out.word("form", figures.groupForm); });
  if (figures.rowsForwarded > 0) strategy("forwarded", [&] { out.field("rows", figures.rowsForwarded); });
  out.close(']');
  out.close('}');
}

void writeSpans(Writer& out, const std::string& track, const SpanLog& log) {
  for (const TimeSpan& span : log.spans()) {
    out.open('{');
    out.word("track", track.c_str());
    out.word("activity", span.activity);
    if (span.stage >= 0) out.field("node", span.stage);
    out.word("kernel", span.kernel);
    out.time("start", span.start);
    out.time("duration", span.end - span.start);
    out.field("count", span.count);
    out.time("busy", span.busy);
    out.close('}');
  }
}

}  // namespace

std::shared_ptr<Recorder> makeRecorder(Js options, size_t threads) {
  return std::make_shared<Recorder>(
      RecorderOptions{options["time"].asBool(), options["memory"].asBool(), options["size"].asBool(),
                      options["spans"].asBool(), options["elapsed"].asInteger()},
      threads);
}

Js exportRecording(napi_env env, Run& run) {
  Recorder& recorder = *run.recorder();
  recorder.resume();
  Writer out;
  out.open('{');
  out.field("rows", run.lastStage().progress.given);
  out.field("threads", run.threads());
  out.field("peakBytes", run.budget().peak());
  out.time("outputWait", recorder.outputWait);
  out.time("writeBusy", recorder.writeBusy);
  out.open("stages", '[');
  for (size_t i = 0; i < recorder.stages.size(); i++)
    writeStage(out, run.stage(i), recorder.stages[i], recorder.options);
  out.close(']');
  out.open("spans", '[');
  writeSpans(out, "JavaScript", recorder.javaScript);
  for (size_t i = 0; i < recorder.threads.size(); i++)
    writeSpans(out, "thread " + std::to_string(i), recorder.threads[i]);
  for (const auto& [index, log] : recorder.streams) writeSpans(out, "stream " + std::to_string(index), log);
  out.close(']');
  out.close('}');
  out.text.pop_back();
  return Js::string(env, out.text);
}

}  // namespace fuseq
