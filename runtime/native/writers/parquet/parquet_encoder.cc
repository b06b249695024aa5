#include "writers/ipc/metadata.h"
#include "writers/parquet/chunk_encoder.h"
#include "writers/text/value_text.h"

namespace fuseq::parquet_writer {
namespace {

constexpr char kMagic[] = "PAR1";

// Of one of the result's columns in one row group.
struct ColumnNote : Note {
  std::vector<ChunkFacts> chunks;
};

int codecNumber(Codec codec) {
  switch (codec) {
    case Codec::snappy: return 1;
    case Codec::gzip: return 2;
    case Codec::zstd: return 6;
    case Codec::lz4Block: return 7;
    default: return 0;
  }
}

class ParquetEncoder final : public Encoder {
 public:
  ParquetEncoder(Budget& budget, const Schema& schema, const EncoderOptions& options)
      : budget_(budget),
        given_(schema),
        schema_(schema),
        codec_(options.codec),
        shredder_(budget, schema_),
        chunks_(budget, options) {}

  std::string header() override { return kMagic; }

  std::unique_ptr<Note> encode(const Group& group, size_t column, ByteBuffer& out) override {
    auto note = std::make_unique<ColumnNote>();
    const Leaf* leaf = &schema_.leaves[schema_.columns[column].firstLeaf];
    for (const LeafData& data : shredder_.shred(group, column))
      note->chunks.push_back(chunks_.encode(*leaf++, data, out));
    return note;
  }

  std::string footer(const Notes& notes) override {
    enum { kVersion = 1, kSchema, kRows, kRowGroups, kKeyValues, kCreatedBy, kColumnOrders };
    size_t columns = schema_.columns.size();
    int64_t rows = 0;
    for (size_t first = 0; first < notes.size(); first += columns) rows += notes[first]->rows;

    ThriftStruct file;
    file.i32(kVersion, 1).list(kSchema, ThriftStruct::kStruct, schema_.elements.size());
    for (const ThriftStruct& element : schema_.elements) file.element(element);
    file.i64(kRows, rows).list(kRowGroups, ThriftStruct::kStruct, notes.size() / columns);
    for (size_t first = 0; first < notes.size(); first += columns) file.element(rowGroup({&notes[first], columns}));
    file.list(kKeyValues, ThriftStruct::kStruct, 1).element(arrowSchema());
    // Readers distrust the statistics of a writer whose name does not parse in this form.
    file.binary(kCreatedBy, "fuseq version 0.1.0");
    file.list(kColumnOrders, ThriftStruct::kStruct, schema_.leaves.size());
    for (size_t i = 0; i < schema_.leaves.size(); i++) file.element(ThriftStruct().child(1, {}));

    std::string bytes = file.finished();
    if (bytes.size() > INT32_MAX) throw OutputFault{.cause = "it has too many row groups for a Parquet footer"};
    return bytes.append(rawBytes(static_cast<uint32_t>(bytes.size()))).append(kMagic);
  }

 private:
  // It holds the types that Parquet cannot say.
  ThriftStruct arrowSchema() {
    ByteBuffer text(budget_);
    printBase64(asBytes(schemaMessage(given_)), text);
    return ThriftStruct().binary(1, "ARROW:schema").binary(2, asText(text.bytes()));
  }

  ThriftStruct rowGroup(std::span<const std::unique_ptr<Note>> notes) const {
    enum { kColumns = 1, kPlainBytes, kRows, kPosition = 5, kBytes };
    ThriftStruct group;
    group.list(kColumns, ThriftStruct::kStruct, schema_.leaves.size());
    const Leaf* leaf = schema_.leaves.data();
    int64_t start = notes[0]->position, position = start, plainBytes = 0;
    for (const auto& note : notes) {
      for (const ChunkFacts& chunk : static_cast<const ColumnNote&>(*note).chunks) {
        group.element(ThriftStruct().i64(2, 0).child(3, columnMetadata(*leaf++, chunk, position)));
        position += chunk.bytes;
        plainBytes += chunk.plainBytes;
      }
    }
    return group.i64(kPlainBytes, plainBytes)
        .i64(kRows, notes[0]->rows)
        .i64(kPosition, start)
        .i64(kBytes, position - start);
  }

  ThriftStruct columnMetadata(const Leaf& leaf, const ChunkFacts& chunk, int64_t position) const {
    enum { kType = 1, kEncodings, kPath, kCodec, kValues, kPlainBytes, kBytes };
    enum { kDataPosition = 9, kDictionaryPosition = 11, kStatistics, kPageCounts };
    auto pages = [](PageType type, Encoding encoding, int32_t count) {
      return ThriftStruct().i32(1, type).i32(2, encoding).i32(3, count);
    };
    bool hasDictionary = chunk.dictionaryBytes > 0;
    ThriftStruct column;
    column.i32(kType, static_cast<int>(leaf.physical));
    column.list(kEncodings, ThriftStruct::kI32, 2 + hasDictionary).element(kPlain).element(kRuns);
    if (hasDictionary) column.element(kDictionaryCodes);
    column.list(kPath, ThriftStruct::kBinary, leaf.path.size());
    for (const std::string& name : leaf.path) column.element(name);
    column.i32(kCodec, codecNumber(codec_)).i64(kValues, chunk.levels);
    column.i64(kPlainBytes, chunk.plainBytes)
        .i64(kBytes, chunk.bytes)
        .i64(kDataPosition, position + chunk.dictionaryBytes);
    if (hasDictionary) column.i64(kDictionaryPosition, position);
    column.child(kStatistics, chunk.statistics).list(kPageCounts, ThriftStruct::kStruct, 1 + hasDictionary);
    if (hasDictionary) column.element(pages(kDictionaryPage, kPlain, 1));
    return column.element(pages(kDataPage, hasDictionary ? kDictionaryCodes : kPlain, chunk.dataPages));
  }

  Budget& budget_;
  const Schema& given_;
  const FileSchema schema_;
  const Codec codec_;
  Shredder shredder_;
  ChunkEncoder chunks_;
};

}  // namespace
}  // namespace fuseq::parquet_writer

namespace fuseq {

std::unique_ptr<Encoder> makeParquetEncoder(Budget& budget, const Schema& schema, const EncoderOptions& options) {
  return std::make_unique<parquet_writer::ParquetEncoder>(budget, schema, options);
}

}  // namespace fuseq
