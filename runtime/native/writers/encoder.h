#pragma once

#include "writers/byte_buffer.h"
#include "writers/slices.h"

namespace fuseq {

// Why a result cannot be written: an error number of the system, or else a cause in words.
struct OutputFault {
  int number = 0;
  std::string cause{};
  // Inside a partitioned folder.
  std::string file{};
};

// Rows that are encoded together: a row group, a record batch or a stretch of lines.
struct Group {
  std::vector<Slice> slices;
  int64_t rows = 0;
  int64_t bytes = 0;
};

// What a file's footer must know of one encoded part. The writer fills in these fields.
struct Note {
  virtual ~Note() = default;

  int64_t position = 0;
  int64_t bytes = 0;
  int64_t rows = 0;
};

using Notes = std::vector<std::unique_ptr<Note>>;

// Turns rows into the bytes of one format. Each thread has its own, and none of them knows of any one file.
class Encoder {
 public:
  virtual ~Encoder() = default;

  virtual std::string header() = 0;
  // Appends one part of a group to `out`, which is empty. It gives null if the footer has no use for a note.
  virtual std::unique_ptr<Note> encode(const Group& group, size_t part, ByteBuffer& out) = 0;
  virtual std::string footer(const Notes& notes) = 0;
};

// See WriterSpec in the runtime's TypeScript.
struct EncoderOptions {
  enum class Format { parquet, csv, ndjson, arrow, arrowStream };

  Format format;
  Codec codec;
  int level;
  char delimiter;
  bool header;
  bool bom;
  bool escapeFormulas;
  std::string lineEnd;
};

std::unique_ptr<Encoder> makeTextEncoder(Budget& budget, const Schema& schema, const EncoderOptions& options);
std::unique_ptr<Encoder> makeIpcEncoder(Budget& budget, const Schema& schema, const EncoderOptions& options);
// It has a part for each column.
std::unique_ptr<Encoder> makeParquetEncoder(Budget& budget, const Schema& schema, const EncoderOptions& options);

}  // namespace fuseq
