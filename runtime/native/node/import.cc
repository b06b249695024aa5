#include <dlfcn.h>

#include "columns/dictionary.h"
#include "node/marshal.h"

namespace fuseq {
namespace {

std::optional<size_t> readOptional(Js number) {
  return number.isPresent() ? std::optional<size_t>(number.asInteger()) : std::nullopt;
}

Logical readLogical(Js given) {
  constexpr const char* kUnits[] = {"s", "ms", "us", "ns"};
  Logical logical = {given["name"].asOneOf<Meaning>(MEANING_NAMES)};
  logical.scale = logical.meaning == Meaning::time ? 9
                  : given["unit"].isPresent()      ? 3 * given["unit"].asOneOf<int>(kUnits)
                                                   : readOptional(given["scale"]).value_or(0);
  logical.precision = readOptional(given["precision"]).value_or(0);
  logical.length = readOptional(given["length"]).value_or(0);
  if (given["zone"].isPresent()) logical.zone = given["zone"].asString();
  logical.parts = given["fields"].map([](Js field) { return readType(field["type"]); });
  logical.names = given["fields"].map([](Js field) { return field["name"].asString(); });
  if (given["element"].isPresent()) logical.parts.push_back(readType(given["element"]));
  return logical;
}

size_t readIndex(Js number) { return number.asInteger(); }

JoinPlan readJoin(Js join, void* match) {
  constexpr const char* kKindNames[] = {"inner", "left", "full", "semi", "anti", "mark"};
  auto readSide = [](Js side) {
    auto readTarget = [](Js target) {
      return FilterTarget{readIndex(target["key"]), readIndex(target["stage"]), readIndex(target["column"])};
    };
    return JoinSide{side["keys"].map(readIndex), side["reads"].map(readIndex), side["filters"].map(readTarget)};
  };
  return {join["how"].asOneOf<JoinKind>(kKindNames),
          {readSide(join["left"]), readSide(join["right"])},
          join["matchNulls"].asBool(),
          join["ordered"].asBool(),
          reinterpret_cast<Match>(match)};
}

SourceKind readSourceKind(Js source) {
  if (source["table"].isPresent()) return SourceKind::table;
  if (source["mapper"].isPresent()) return SourceKind::mapped;
  if (source["repeats"].isPresent()) return SourceKind::repeat;
  return source["join"].isPresent() ? SourceKind::join : SourceKind::stages;
}

StagePlan readStage(Js stage, const std::string& prefix, size_t index) {
  constexpr const char* kSinkNames[] = {"collect", "reduce", "group", "sort", "window"};
  auto entry = [=](const char* name) { return findSymbol(prefix + name + std::to_string(index)); };
  bool passesRows = stage["passesRows"].isPresent();
  if (!passesRows && !entry("Consume")) throw std::runtime_error("the native file does not belong to this manifest");
  Js sink = stage["sink"];
  return {
      .source = readSourceKind(stage["source"]),
      .upstreams = stage["source"]["stages"].map(readIndex),
      .join = stage["source"]["join"].isPresent() ? std::optional(readJoin(stage["source"]["join"], entry("Match")))
                                                  : std::nullopt,
      .dropsRows = stage["dropsRows"].asBool(),
      .takesFilters = stage["takesFilters"].asBool(),
      .forwards = stage["forwards"].isPresent() ? std::optional(stage["forwards"].map(readIndex)) : std::nullopt,
      .inputs = stage["inputs"].map(readType),
      .outputs = stage["outputs"].map(readType),
      .scratchBytes = static_cast<size_t>(stage["scratchBytes"].asInteger()),
      .sink = sink["kind"].asOneOf<SinkKind>(kSinkNames),
      .aliases = sink["aliases"].map([](Js alias) { return alias.asInteger(); }),
      .recordBytes = readOptional(sink["recordBytes"]).value_or(0),
      .stringOffsets = sink["stringOffsets"].map(readIndex),
      .keys = sink["keys"].map([](Js key) {
        return SortKey{static_cast<size_t>(key["offset"].asInteger()), readOptional(key["stringOffset"]),
                       key["descending"].asBool()};
      }),
      .settings = sink["settings"].map([](Js setting) { return setting.asInteger(); }),
      .keyWords = readOptional(sink["keyWords"]).value_or(0),
      .isIntegerKey = sink["isIntegerKey"].isPresent() && sink["isIntegerKey"].asBool(),
      .codedColumns = sink["codedColumns"].map(readIndex),
      .consume = passesRows ? nullptr : reinterpret_cast<Consume>(entry("Consume")),
      .initialize = reinterpret_cast<Initialize>(entry("Initialize")),
      .merge = reinterpret_cast<Merge>(entry("Merge")),
      .combine = reinterpret_cast<Combine>(entry("Combine")),
      .output = reinterpret_cast<Output>(entry("Output")),
      .findEntry = entry,
  };
}

}  // namespace

void* findSymbol(const std::string& name) {
  static void* const library = [] {
    Dl_info self;
    dladdr(reinterpret_cast<void*>(&findSymbol), &self);
    return dlopen(self.dli_fname, RTLD_NOW | RTLD_NOLOAD);
  }();
  return dlsym(library, name.c_str());
}

ColumnType readType(Js type) {
  Js logical = type["logical"];
  return {type["kind"].asOneOf<Kind>(KIND_NAMES), type["nullable"].asBool(),
          logical.isPresent() ? std::make_shared<Logical>(readLogical(logical)) : nullptr};
}

QueryPlan readPlan(Js spec, const std::string& prefix) {
  size_t index = 0;
  return {spec["parameters"].map([](Js field) { return readType(field["type"]); }),
          spec["stages"].map([&](Js stage) { return readStage(stage, prefix, index++); })};
}

Column FlatBatches::nextColumn() {
  Column column{static_cast<Layout>(nextNumber()), nextNumber(), nextBuffer().asBytes()};
  int64_t bitOffset = nextNumber();
  if (nextNumber()) column.validity = nextBuffer().asBytes();
  if (column.validity.data() || column.layout == Layout::bits) column.bitOffset = bitOffset;
  for (int64_t count = nextNumber(); count > 0; count--) column.data.push_back(nextBuffer().asBytes());
  if (column.layout == Layout::null_) column.validity = {};
  column.size = nextNumber();
  column.exponent = nextNumber();
  return column;
}

Column BatchReader::readColumn(FlatBatches& input, const ColumnType& type, Dictionaries& latest) {
  Column column = input.nextColumn();
  if (size_t children = input.nextNumber()) {
    latest.children.resize(children);
    for (size_t i = 0; i < children; i++)
      column.children.push_back(readColumn(input, type.logical->parts.at(i), latest.children[i]));
  }
  int64_t chunkCount = input.nextNumber();
  if (chunkCount == NO_DICTIONARY) return column;
  if (chunkCount != SAME_DICTIONARY) {
    std::vector<Column> chunks(chunkCount);
    for (Column& chunk : chunks) chunk = readColumn(input, type, latest);
    latest.own = std::make_shared<Dictionary>(budget_, type, std::move(chunks));
  }
  column.dictionary = latest.own;
  return column;
}

BatchPtr BatchReader::read(FlatBatches& input) {
  auto batch = std::make_shared<Batch>();
  batch->rows = input.nextNumber();
  batch->source = count_++;
  batch->columns.reserve(types_.size());
  for (size_t index = 0; index < types_.size(); index++) {
    Origin origin = {stage_, batch->source, static_cast<int64_t>(index)};
    try {
      batch->columns.emplace_back(readColumn(input, types_[index], dictionaries_[index])).checkSizes(batch->rows);
      batch->columns.back().origin = origin;
    } catch (...) {
      Failure failure = currentFailure();
      if (failure.kind == Failure::Kind::internal)
        failure = {.kind = Failure::Kind::input, .cause = "its buffers are not typed arrays"};
      failure.origin = origin;
      throw failure;
    }
  }
  return batch;
}

}  // namespace fuseq
