#include "node/outlets.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/file.h>

#include "node/marshal.h"
#include "writers/preview.h"
#include "writers/writer.h"

namespace fuseq {
namespace {

EncoderOptions readEncoding(Js spec) {
  constexpr const char* kFormatNames[] = {"parquet", "csv", "ndjson", "arrow", "arrow-stream"};
  return {
      .format = spec["format"].asOneOf<EncoderOptions::Format>(kFormatNames),
      .codec = spec["codec"].asOneOf<Codec>(CODEC_NAMES),
      .level = static_cast<int>(spec["level"].asInteger()),
      .delimiter = spec["delimiter"].asString().at(0),
      .header = spec["header"].asBool(),
      .bom = spec["bom"].asBool(),
      .escapeFormulas = spec["escapeFormulas"].asBool(),
      .lineEnd = spec["lineEnd"].asString(),
  };
}

}  // namespace

std::unique_ptr<Outlet> makeOutlet(Js spec, Budget& budget, size_t threads) {
  Schema schema = {spec["fields"].map([](Js field) { return field["name"].asString(); }),
                   spec["fields"].map([](Js field) { return readType(field["type"]); })};
  if (spec["kind"].asString() == "preview")
    return std::make_unique<Preview>(budget, schema.types, spec["headRows"].asInteger(), spec["tailRows"].asInteger());
  WriterOptions options = {
      .schema = std::move(schema),
      .encoding = readEncoding(spec),
      .descriptor = static_cast<int>(spec["descriptor"].asInteger()),
      .isDirect = spec["isDirect"].asBool(),
      .groupRows = spec["groupRows"].asInteger(),
      .enoughRows = spec["enoughRows"].asInteger(),
      .groupBytes = spec["groupBytes"].asInteger(),
      .partitionBy = spec["partitionBy"].map([](Js column) -> size_t { return column.asInteger(); }),
      .partName = spec["partName"].asString(),
      .mostPartitions = static_cast<size_t>(spec["mostPartitions"].asInteger()),
      .mostWaitingBytes = spec["mostWaitingBytes"].asInteger(),
  };
  return std::make_unique<Writer>(budget, threads, std::move(options));
}

Js exportReport(napi_env env, const Outlet& outlet) {
  Js report = Js::make(env, napi_create_object), texts = Js::array(env);
  uint32_t count = 0;
  report.set("texts", texts);
  if (auto* preview = dynamic_cast<const Preview*>(&outlet)) {
    for (const auto& cell : preview->cells()) texts.set(count++, cell ? Js::string(env, *cell) : Js::undefined(env));
    return report;
  }
  auto& writer = static_cast<const Writer&>(outlet);
  for (const std::string& path : writer.paths()) texts.set(count++, Js::string(env, path));
  if (!writer.fault()) return report;
  Js fault = Js::make(env, napi_create_object);
  fault.set("number", Js::number(env, writer.fault()->number));
  fault.set("cause", Js::string(env, writer.fault()->cause));
  fault.set("file", Js::string(env, writer.fault()->file));
  report.set("fault", fault);
  return report;
}

int lockIfFree(int descriptor) { return flock(descriptor, LOCK_EX | LOCK_NB) == 0 ? 0 : errno; }

int exchangePaths(const std::string& first, const std::string& second) {
  return renameat2(AT_FDCWD, first.c_str(), AT_FDCWD, second.c_str(), RENAME_EXCHANGE) == 0 ? 0 : errno;
}

}  // namespace fuseq
