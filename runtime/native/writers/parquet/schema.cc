#include "writers/parquet/schema.h"

namespace fuseq::parquet_writer {
namespace {

// The fields of SchemaElement, and the members of LogicalType, ConvertedType and FieldRepetitionType.
enum Element { kType = 1, kTypeLength, kRepetition, kName, kChildren, kConverted, kScale, kPrecision, kLogical = 10 };
enum Annotation { kString = 1, kList = 3, kDecimal = 5, kDate, kTime, kTimestamp, kInteger = 10 };
enum Converted { kNone = -1, kUtf8, kOldList = 3, kOldDecimal = 5, kOldDate, kMillis = 9, kMicros, kUint8, kInt8 = 15 };
enum Repetition { kRequired, kOptional, kRepeated };

constexpr int kInt32DecimalDigits = 9;

Physical physicalOf(const ColumnType& type) {
  bool isDecimal = means(type, Meaning::decimal);
  switch (type.kind) {
    case Kind::bool_: return Physical::boolean;
    case Kind::f32: return Physical::float_;
    case Kind::f64: return Physical::double_;
    case Kind::string: return isDecimal ? Physical::fixedBytes : Physical::byteArray;
    default:
      bool isNarrow = type.width() <= 4 || (isDecimal && type.logical->precision <= kInt32DecimalDigits);
      return isNarrow ? Physical::int32 : Physical::int64;
  }
}

// Older readers know only the converted type, so both are given.
void annotate(ThriftStruct& element, int converted, Annotation annotation, const ThriftStruct& details = {}) {
  if (converted != kNone) element.i32(kConverted, converted);
  element.child(kLogical, ThriftStruct().child(annotation, details));
}

ThriftStruct timeDetails(const Logical& logical) {
  return ThriftStruct()
      .flag(1, !logical.zone.empty())
      .child(2, ThriftStruct().child(std::max(logical.scale / 3, 1), {}));
}

void annotateLeaf(ThriftStruct& element, const Leaf& leaf) {
  const ColumnType& type = *leaf.type;
  if (means(type, Meaning::decimal)) {
    auto [scale, precision] = std::pair(type.logical->scale, type.logical->precision);
    element.i32(kConverted, kOldDecimal).i32(kScale, scale).i32(kPrecision, precision);
    annotate(element, kNone, kDecimal, ThriftStruct().i32(1, scale).i32(2, precision));
  } else if (means(type, Meaning::timestamp)) {
    int scale = type.logical->scale;
    annotate(element, scale <= 3 ? kMillis : scale == 6 ? kMicros : kNone, kTimestamp, timeDetails(*type.logical));
  } else if (means(type, Meaning::time)) {
    annotate(element, kNone, kTime, timeDetails(*type.logical));
  } else if (type.logical) {
    return;
  } else if (type.kind == Kind::string) {
    annotate(element, kUtf8, kString);
  } else if (type.kind == Kind::date) {
    annotate(element, kOldDate, kDate);
  } else if (leaf.physical == Physical::int32 || leaf.physical == Physical::int64) {
    annotate(element, (leaf.isUnsigned() ? kUint8 : kInt8) + __builtin_ctz(type.width()), kInteger,
             ThriftStruct().i8(1, 8 * type.width()).flag(2, !leaf.isUnsigned()));
  }
}

}  // namespace

FileSchema::FileSchema(const Schema& schema) {
  elements.push_back(ThriftStruct().binary(kName, "schema").i32(kChildren, schema.types.size()));
  for (size_t i = 0; i < schema.types.size(); i++) columns.push_back(add(schema.types[i], {schema.names[i]}, 0, 0));
}

Node FileSchema::add(const ColumnType& type, std::vector<std::string> path, uint8_t definition, uint8_t repetition) {
  Node node = {Shape(type), static_cast<uint8_t>(definition + type.nullable), repetition, leaves.size()};
  ThriftStruct& element = elements.emplace_back();
  auto name = [&] { element.i32(kRepetition, type.nullable ? kOptional : kRequired).binary(kName, path.back()); };
  if (!isNested(type)) {
    const Leaf& leaf = leaves.emplace_back(Leaf{&type, physicalOf(type), path, node.definition, repetition});
    element.i32(kType, static_cast<int>(leaf.physical));
    if (leaf.physical == Physical::fixedBytes) element.i32(kTypeLength, kWideDecimalBytes);
    name();
    annotateLeaf(element, leaf);
  } else if (type.logical->meaning == Meaning::struct_) {
    name();
    element.i32(kChildren, type.logical->parts.size());
    path.emplace_back();
    for (size_t i = 0; i < type.logical->parts.size(); i++) {
      path.back() = type.logical->names[i];
      node.parts.push_back(add(type.logical->parts[i], path, node.definition, repetition));
    }
  } else {
    name();
    annotate(element.i32(kChildren, 1), kOldList, kList);
    elements.push_back(ThriftStruct().i32(kRepetition, kRepeated).binary(kName, "list").i32(kChildren, 1));
    path.insert(path.end(), {"list", "element"});
    node.parts.push_back(add(type.logical->parts[0], path, node.definition + 1, repetition + 1));
  }
  node.endLeaf = leaves.size();
  return node;
}

}  // namespace fuseq::parquet_writer
