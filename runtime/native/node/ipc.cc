#include "node/ipc.h"

#include "files/ipc/input.h"

namespace fuseq {
namespace {

class PartReader {
 public:
  explicit PartReader(IpcInput& input) : input_(input), earlier_(std::exchange(input.dictionaries, {})) {}

  IpcBatch batch(Js given, std::span<const ColumnType> types) {
    size_t index = 0;
    return {input_.setup.budget, readFileBytes(given["bytes"]), given["codec"].asOneOf<Codec>(CODEC_NAMES),
            given["rows"].asInteger(), given["arrays"].map([&](Js each) { return array(each, types[index++]); })};
  }

 private:
  IpcArray array(Js given, const ColumnType& type) {
    size_t index = 0;
    return {
        .layout = given["layout"].asOneOf<Layout>(LAYOUT_NAMES),
        .length = given["length"].asInteger(),
        .size = given["size"].asInteger(),
        .exponent = static_cast<int>(given["exponent"].asInteger()),
        .regions = given["regions"].map([](Js range) {
          return std::unique_ptr<IpcRegion>(new IpcRegion{range["position"].asInteger(), range["length"].asInteger()});
        }),
        .children = given["children"].map([&](Js child) { return array(child, type.logical->parts.at(index++)); }),
        .dictionary = given["dictionary"].isPresent() ? dictionary(given["dictionary"], type) : nullptr,
    };
  }

  std::shared_ptr<IpcDictionary> dictionary(Js given, const ColumnType& type) {
    int64_t serial = given["serial"].asInteger();
    auto& known = earlier_[serial];
    if (!known) {
      auto chunks = given["chunks"].map([&](Js chunk) { return batch(chunk, {&type, 1}); });
      known = std::make_shared<IpcDictionary>(input_.setup.budget, type, std::move(chunks));
    }
    return input_.dictionaries[serial] = known;
  }

  IpcInput& input_;
  decltype(IpcInput::dictionaries) earlier_;
};

}  // namespace

void addIpcPart(Stage& stage, PartInfoPtr part, Js description) {
  auto& input = stage.fileInput<IpcInput>(Format::ipc);
  input.add(part, description["firstRow"].asInteger(), PartReader(input).batch(description["batch"], part->types));
}

}  // namespace fuseq
