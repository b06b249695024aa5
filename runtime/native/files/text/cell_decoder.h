#pragma once

#include "files/piece.h"
#include "files/text/value_parser.h"
#include "files/text/window.h"

namespace fuseq::text {

inline constexpr int64_t kBatchRows = BLOCK_ROWS;

// Where a value's text is in its cut, with any quotes.
struct Cell {
  uint32_t begin;
  uint32_t end;
};

// What CSV and JSON share: a format finds the cells of a batch, and this converts those of the columns that are wanted.
class CellDecoder : public Decoder {
 public:
  explicit CellDecoder(Budget& budget) : budget_(budget), arena_(budget) {}

  void open(const TextSpec& spec, const PartInfo& part, const Cut& cut);
  int64_t nextBatch() final;
  const Column& column(size_t slot) final;
  int64_t lineOf(int64_t row) const final { return lineAt(text_ + rowStarts_[row]); }

 protected:
  virtual void startPiece() = 0;
  // Moves `next_` on, and sets `rows_` and `rowStarts_`. It stops before a bad record, and fails if that is its first.
  virtual void split() = 0;
  virtual const Cell* cellsOf(size_t slot) = 0;
  // `cell` is in UTF-8.
  virtual Token tokenOf(Chars cell, ValueParser& parser) = 0;

  int64_t lineAt(const char* position) const { return cut_.firstLine + countLines({text_, position}); }
  [[noreturn]] void failAt(const char* position, std::string cause, int64_t row = 0) const;

  Budget& budget_;
  Arena arena_;
  const TextSpec* spec_ = nullptr;
  const PartInfo* part_ = nullptr;
  Cut cut_;
  const char* text_ = nullptr;
  const char* next_ = nullptr;
  int64_t rows_ = 0;
  uint32_t rowStarts_[kBatchRows];

 private:
  struct Output {
    Shape shape;
    Buffer values{};
    uint8_t validity[kBatchRows / 8]{};
    Column column{};
  };

  template <typename T, typename Read>
  void convert(Output& output, const Cell* cells, Read readPlain);
  template <typename Float>
  void convertFloats(Output& output, const Cell* cells, char mark);
  void convertExact(Output& output, const Cell* cells, char mark);
  void convertTimestamps(Output& output, const Cell* cells);
  void convertStrings(Output& output, const Cell* cells);
  void convertAll(Output& output, const Cell* cells);
  void convertOne(Output& output, int64_t row, Cell cell);
  bool isBatchUtf8();

  std::vector<Output> outputs_;
  const char* batchStart_ = nullptr;
  std::optional<bool> isUtf8_;
};

}  // namespace fuseq::text
