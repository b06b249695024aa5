// Arrow IPC, as a file or a stream. Each group is one record batch.

#include <bit>

#include "values/unpack.h"
#include "writers/compressor.h"
#include "writers/encoder.h"
#include "writers/ipc/metadata.h"

namespace fuseq {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kMagic = "ARROW1\0\0"sv;
constexpr std::string_view kEndOfStream = "\xff\xff\xff\xff\0\0\0\0"sv;

struct BatchNote : Note {
  explicit BatchNote(int64_t messageBytes) : messageBytes(messageBytes) {}

  int64_t messageBytes;
};

// One buffer of an array.
struct BodyPart {
  enum Role { validity, values, data };

  const Column* column;
  int64_t rows;
  Role role;
};

int64_t countNulls(const Column& column, int64_t rows) {
  if (!column.hasNulls()) return 0;
  int64_t valid = 0;
  for (int64_t byte = 0; byte < rows / 8; byte++) valid += std::popcount(column.validity[byte]);
  for (int64_t row = rows / 8 * 8; row < rows; row++) valid += column.isValid(row);
  return rows - valid;
}

class IpcEncoder final : public Encoder {
 public:
  IpcEncoder(Budget& budget, const Schema& schema, const EncoderOptions& options)
      : budget_(budget),
        schema_(schema),
        isFile_(options.format == EncoderOptions::Format::arrow),
        compressor_(budget, options.codec, options.level),
        cleaned_(budget) {}

  std::string header() override { return std::string(isFile_ ? kMagic : "") + schemaMessage(schema_); }

  std::unique_ptr<Note> encode(const Group& group, size_t, ByteBuffer& out) override {
    bool isWhole = group.slices.size() == 1 && group.slices[0].start == 0;
    BatchPtr batch = isWhole ? group.slices[0].batch : concatenate(budget_, schema_.types, group.slices);
    std::vector<Column> columns = batch->columns;
    std::vector<OwnedColumn> unpacked;
    BatchLayout layout = {group.rows, compressor_.codec()};
    parts_.clear();
    for (size_t i = 0; i < columns.size(); i++) {
      const ColumnType& type = schema_.types[i];
      if (needsUnpacking(type)) columns[i] = unpackColumn(budget_, columns[i], type, group.rows, unpacked);
      listParts(columns[i], group.rows, layout);
    }

    layout.buffers.resize(2 * parts_.size());
    int64_t messageBytes = batchMessage(layout).size();
    // With enough for bitmaps and padding, so that it need not grow at the last column.
    out.room(messageBytes + group.bytes + parts_.size() * (group.rows / 8 + 16));
    out.extend(messageBytes);
    for (size_t i = 0; i < parts_.size(); i++) {
      size_t start = out.size();
      Bytes bytes = bytesOf(parts_[i]);
      if (layout.codec != Codec::none && !bytes.empty()) out.put<int64_t>(bytes.size());
      if (!bytes.empty()) compressor_.compress(bytes, out);
      layout.buffers[2 * i] = start - messageBytes;
      layout.buffers[2 * i + 1] = out.size() - start;
      out.fill(-out.size() % 8, 0);
    }
    layout.bodyBytes = out.size() - messageBytes;
    memcpy(out.as().data(), batchMessage(layout).data(), messageBytes);
    return isFile_ ? std::make_unique<BatchNote>(messageBytes) : nullptr;
  }

  std::string footer(const Notes& notes) override {
    if (!isFile_) return std::string(kEndOfStream);
    std::vector<int64_t> blocks;
    for (const auto& note : notes) {
      int64_t messageBytes = static_cast<const BatchNote&>(*note).messageBytes;
      blocks.insert(blocks.end(), {note->position, messageBytes, note->bytes - messageBytes});
    }
    std::string footer = fileFooter(schema_, std::move(blocks));
    return std::string(kEndOfStream).append(footer).append(rawBytes<int32_t>(footer.size())).append(kMagic, 0, 6);
  }

 private:
  void listParts(const Column& column, int64_t rows, BatchLayout& layout) {
    int64_t nulls = countNulls(column, rows);
    layout.arrays.insert(layout.arrays.end(), {rows, nulls});
    parts_.push_back({&column, nulls > 0 ? rows : 0, BodyPart::validity});
    if (column.layout != Layout::struct_ && column.layout != Layout::fixedList)
      parts_.push_back({&column, rows, BodyPart::values});
    if (!column.data.empty()) parts_.push_back({&column, rows, BodyPart::data});
    for (const Column& child : column.children) listParts(child, child.length, layout);
  }

  // What lies under a null or past the last row is not part of the result, so it is cleared.
  Bytes bytesOf(const BodyPart& part) {
    const auto& [column, rows, role] = part;
    if (role == BodyPart::data) return column->data[0].first(*column->valuesAt<int32_t>(rows));
    cleaned_.clear();
    if (role == BodyPart::validity || column->layout == Layout::bits) {
      Bytes bits = role == BodyPart::validity ? column->validity : column->values;
      std::span<uint8_t> copy(cleaned_.extend((rows + 7) / 8), (rows + 7) / 8);
      for (size_t i = 0; i < copy.size(); i++) copy[i] = bits[i] & (column->hasNulls() ? column->validity[i] : 0xff);
      if (rows % 8 > 0) copy.back() &= (1 << rows % 8) - 1;
      return copy;
    }
    size_t width = elementBytes(column->layout);
    if (hasOffsets(column->layout)) return column->values.first((rows + 1) * width);
    if (!column->hasNulls()) return column->values.first(rows * width);
    cleaned_.append(column->values.first(rows * width));
    for (int64_t first = 0; first < rows; first += 8) {
      for (uint8_t nulls = ~column->validity[first / 8]; nulls != 0; nulls &= nulls - 1) {
        int64_t row = first + std::countr_zero(nulls);
        if (row < rows) memset(&cleaned_.as()[row * width], 0, width);
      }
    }
    return cleaned_.bytes();
  }

  Budget& budget_;
  const Schema& schema_;
  const bool isFile_;
  Compressor compressor_;
  std::vector<BodyPart> parts_;
  ByteBuffer cleaned_;
};

}  // namespace

std::unique_ptr<Encoder> makeIpcEncoder(Budget& budget, const Schema& schema, const EncoderOptions& options) {
  return std::make_unique<IpcEncoder>(budget, schema, options);
}

}  // namespace fuseq
