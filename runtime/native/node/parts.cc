#include "node/parts.h"

#include "node/ipc.h"
#include "node/marshal.h"
#include "node/text.h"

namespace fuseq {

FileBytes readFileBytes(Js bytes) {
  if (bytes["descriptor"].isPresent()) return {static_cast<int>(bytes["descriptor"].asInteger())};
  return {.stretches = bytes["stretches"].map([](Js stretch) {
    return FileBytes::Stretch{stretch["position"].asInteger(), stretch["bytes"].asBytes()};
  })};
}

void addPart(Stage& stage, BatchPtr constants, Js part) {
  auto info = std::make_shared<const PartInfo>(PartInfo{
      .types = part["types"].map(readType),
      .slots = part["slots"].map([](Js slot) { return slot.asInteger(); }),
      .constants = std::move(constants),
      .stage = static_cast<int64_t>(stage.index),
  });
  try {
    // Each case reads part["description"], and adds it with `info` to stage.fileInput<ItsInput>(its format).
    switch (part["decoder"].asOneOf<Format>(FORMAT_NAMES)) {
      case Format::parquet: return addParquetPart(stage, info, part["description"]);

      case Format::text: return addTextPart(stage, info, part["description"]);

      case Format::ipc: addIpcPart(stage, info, part["description"]); break;
    }
  } catch (Failure& failure) {
    info->blame(failure, failure.origin.column);
    throw;
  }
}

}  // namespace fuseq
