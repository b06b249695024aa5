#include "writers/ipc/metadata.h"

#include "writers/byte_buffer.h"
#include "writers/ipc/flatbuffer.h"

namespace fuseq {
namespace {

constexpr int16_t kVersion5 = 4;

// Members of the unions MessageHeader and Type.
enum Header : uint8_t { kSchema = 1, kRecordBatch = 3 };
enum TypeId : uint8_t { kInt = 2, kFloat, kBinary, kUtf8, kBool, kDecimal, kDate, kTime, kTimestamp };
enum OtherTypeId : uint8_t { kList = 12, kStruct, kFixedSizeList = 16, kDuration = 18 };

struct ArrowType {
  uint8_t id;
  std::vector<FlatField> details{};
};

ArrowType logicalType(const Logical& logical) {
  auto unit = static_cast<int16_t>(logical.scale / 3);
  switch (logical.meaning) {
    case Meaning::timestamp: return {kTimestamp, {unit, logical.zone.empty() ? FlatField() : flatString(logical.zone)}};
    case Meaning::time: return {kTime, {unit, int32_t{64}}};
    case Meaning::duration: return {kDuration, {unit}};
    case Meaning::decimal: return {kDecimal, {logical.precision, logical.scale, int32_t{128}}};
    case Meaning::binary: return {kBinary};
    case Meaning::list: return {kList};
    case Meaning::array: return {kFixedSizeList, {static_cast<int32_t>(logical.length)}};
    default: return {kStruct};
  }
}

ArrowType arrowType(const ColumnType& type) {
  constexpr int16_t kSingle = 1, kDouble = 2, kDays = 0;
  if (type.logical) return logicalType(*type.logical);
  switch (type.kind) {
    case Kind::bool_: return {kBool};
    case Kind::f32: return {kFloat, {kSingle}};
    case Kind::f64: return {kFloat, {kDouble}};
    case Kind::date: return {kDate, {kDays}};
    case Kind::string: return {kUtf8};
    default: return {kInt, {static_cast<int32_t>(8 * type.width()), type.kind < Kind::u8 || type.kind > Kind::u64}};
  }
}

FlatObject fieldsOf(const std::vector<std::string>& names, const std::vector<ColumnType>& types) {
  std::vector<FlatObject> fields;
  for (const ColumnType& type : types) {
    auto [id, details] = arrowType(type);
    FlatObject name = flatString(names.empty() ? "item" : names[fields.size()]);
    FlatObject children = type.logical ? fieldsOf(type.logical->names, type.logical->parts) : flatVector({});
    fields.push_back(flatTable({name, type.nullable, id, flatTable(details), {}, children}));
  }
  return flatVector(std::move(fields));
}

FlatObject schemaTable(const Schema& schema) {
  std::vector<FlatField> fields = {{}, fieldsOf(schema.names, schema.types)};
  if (!schema.label.empty()) fields.push_back(flatVector({flatTable({flatString("fuseq"), flatString(schema.label)})}));
  return flatTable(std::move(fields));
}

std::string message(Header type, FlatObject header, int64_t bodyBytes) {
  std::string bytes = flatBuffer(flatTable({kVersion5, uint8_t{type}, std::move(header), bodyBytes}));
  return std::string(4, '\xff').append(rawBytes<int32_t>(bytes.size())).append(bytes);
}

}  // namespace

std::string schemaMessage(const Schema& schema) { return message(kSchema, schemaTable(schema), 0); }

std::string batchMessage(const BatchLayout& layout) {
  FlatField compression;
  if (layout.codec != Codec::none) compression = flatTable({FlatField(int8_t{layout.codec == Codec::zstd})});
  FlatObject batch =
      flatTable({layout.rows, flatStructs(layout.arrays, 2), flatStructs(layout.buffers, 2), compression});
  return message(kRecordBatch, std::move(batch), layout.bodyBytes);
}

std::string fileFooter(const Schema& schema, std::vector<int64_t> blocks) {
  return flatBuffer(flatTable({kVersion5, schemaTable(schema), flatStructs({}, 3), flatStructs(std::move(blocks), 3)}));
}

}  // namespace fuseq
