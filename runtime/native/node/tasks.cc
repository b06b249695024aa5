#include "node/tasks.h"

#include <cinttypes>

#include "exchange/blob_maker.h"
#include "exchange/checksum.h"
#include "node/marshal.h"

namespace fuseq {
namespace {

int64_t readInteger(Js number) { return number.isPresent() ? number.asInteger() : 0; }

std::vector<BatchPtr> readBatches(Js flat, const DealerSetup& setup) {
  FlatBatches input(flat.at(0), flat.at(1));
  BatchReader reader(setup.budget, setup.types, -1);
  std::vector<BatchPtr> batches;
  while (!input.atEnd()) batches.push_back(reader.read(input));
  return batches;
}

void addOutput(BlobMaker& maker, Js output) {
  enum class Way { whole, hash, positions, sample, splitters, ranges };
  constexpr const char* kNames[] = {"whole", "hash", "positions", "sample", "splitters", "ranges"};
  Way way = output["kind"].asOneOf<Way>(kNames);
  size_t parts = readInteger(output["parts"]);
  std::vector<int64_t> starts = output["starts"].map(readInteger);
  size_t blobs = way == Way::positions ? starts.size() : way == Way::hash || way == Way::ranges ? parts : 1;
  maker.addOutput(blobs, [&](const DealerSetup& setup) {
    auto readIndex = [](Js column) -> size_t { return column.asInteger(); };
    switch (way) {
      case Way::hash: return dealByHash(setup, output["columns"].map(readIndex), readInteger(output["salt"]));
      case Way::positions: return dealByPosition(setup, starts);
      case Way::sample: return dealSample(setup, output["rows"].asInteger());
      case Way::splitters: return dealSplitters(setup, parts);
      case Way::ranges: return dealByRange(setup, readBatches(output["splitters"], setup));
      default: return dealWhole(setup);
    }
  });
}

Js exportBlob(napi_env env, BlobMaker::Blob blob, Bytes header, Bytes footer) {
  size_t size = header.size() + blob.bytes + footer.size();
  void* memory;
  Js made = Js::make(env, napi_create_object);
  made.set("bytes", Js::make(env, napi_create_arraybuffer, size, &memory));
  made.set("rows", Js::number(env, blob.rows));
  auto append = [&](Bytes bytes) { memory = mempcpy(memory, bytes.data(), bytes.size()); };
  append(header);
  for (const ByteBuffer& message : blob.messages) append(message.bytes());
  append(footer);
  return made;
}

}  // namespace

SinkShare readShare(Js share) {
  auto isSet = [&](const char* name) { return share[name].isPresent() && share[name].asBool(); };
  SinkShare read;
  read.givesStates = isSet("givesStates");
  read.takesStates = isSet("takesStates");
  read.givesPositions = isSet("givesPositions");
  read.mergesPositions = isSet("mergesPositions");
  read.base = readInteger(share["base"]);
  if (share["seed"].isPresent()) read.seed = hashWord(share["seed"].asInteger() + kGoldenRatio);
  return read;
}

std::unique_ptr<Outlet> makeBlobMaker(Js spec, Run& run) {
  Schema schema = {spec["fields"].map([](Js field) { return field["name"].asString(); }),
                   spec["fields"].map([](Js field) { return readType(field["type"]); }), spec["label"].asString()};
  auto maker = std::make_unique<BlobMaker>(run.lastStage().plan(), spec["types"].map(readType), std::move(schema));
  Js outputs = spec["outputs"];
  for (uint32_t index = 0; index < outputs.length(); index++) addOutput(*maker, outputs.at(index));
  return maker;
}

Js exportBlobs(napi_env env, Run& run) {
  auto& maker = dynamic_cast<BlobMaker&>(const_cast<Outlet&>(*run.outlet()));
  std::string header = maker.header(), footer = maker.footer();
  Js made = Js::make(env, napi_create_object), blobs = Js::array(env), stages = Js::array(env);
  uint32_t count = 0;
  for (BlobMaker::Blob& blob : maker.blobs())
    blobs.set(count++, exportBlob(env, std::move(blob), asBytes(header), asBytes(footer)));
  for (uint32_t index = 0; index <= run.lastStage().index; index++) {
    const auto& progress = run.stage(index).progress;
    Js rows = Js::make(env, napi_create_object);
    rows.set("rowsRead", Js::number(env, progress.read));
    rows.set("rowsIn", Js::number(env, progress.positions));
    rows.set("rowsGiven", Js::number(env, progress.given));
    stages.set(index, rows);
  }
  made.set("blobs", blobs);
  made.set("stages", stages);
  return made;
}

Js checksumOfPieces(Js pieces) {
  uint64_t sum = 0;
  for (Bytes piece : pieces.map([](Js each) { return each.asBytes(); })) sum = checksumOf(piece, sum);
  char digits[17];
  snprintf(digits, sizeof digits, "%016" PRIx64, sum);
  return Js::string(pieces.env, digits);
}

}  // namespace fuseq
