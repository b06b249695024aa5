#include "files/parquet/input.h"
#include "node/parts.h"

namespace fuseq {
namespace {

using namespace parquet;

// `lists` has the definition levels of the elements of those around the node.
Node readNode(Js given, std::vector<uint8_t> lists, Part& part) {
  constexpr const char* kShapes[] = {"leaf", "list", "struct"};
  Node node = {given["shape"].asOneOf<Node::Shape>(kShapes), static_cast<int>(given["definition"].asInteger()),
               part.leaves.size(), part.nodeCount++};
  if (node.shape == Node::Shape::list) lists.push_back(node.definition + 1);
  if (node.shape != Node::Shape::leaf) {
    node.children = given["children"].map([&](Js child) { return readNode(child, lists, part); });
    return node;
  }
  part.leaves.push_back({static_cast<Physical>(given["physical"].asInteger()), given["storedBytes"].asInteger(),
                         given["layout"].asOneOf<Layout>(LAYOUT_NAMES), static_cast<int>(given["exponent"].asInteger()),
                         given["isUuid"].asBool(), node.definition, std::move(lists)});
  return node;
}

}  // namespace

void addParquetPart(Stage& stage, PartInfoPtr info, Js description) {
  auto part = std::make_shared<Part>(Part{std::move(info), readFileBytes(description["bytes"])});
  part->columns = description["columns"].map([&](Js column) { return readNode(column, {}, *part); });
  Bytes numbers = description["groups"].asBytes();
  auto next = [&] {
    return static_cast<int64_t>(loadUnaligned<double>(std::exchange(numbers, numbers.subspan(sizeof(double))).data()));
  };
  while (!numbers.empty()) {
    RowGroup& group = part->groups.emplace_back(RowGroup{next(), next(), next()});
    group.chunks.resize(part->leaves.size());
    for (Chunk& chunk : group.chunks) chunk = {next(), next(), static_cast<Compression>(next()), next(), next() != 0};
  }
  stage.fileInput<Input>(Format::parquet).add(std::move(part));
}

}  // namespace fuseq
