#pragma once

#include "files/text/cell_decoder.h"

namespace fuseq::text {

// Lists where all the fields of a batch end. Only those of wanted columns are looked at again.
class CsvDecoder final : public CellDecoder {
 public:
  using CellDecoder::CellDecoder;

 private:
  // Some of `ends_`.
  struct Fields {
    uint32_t first;
    uint32_t count;
  };
  // Why the record at `next_` cannot be read.
  struct Fault {
    const char* afterQuote = nullptr;
    size_t fields = 0;
  };

  void startPiece() override;
  void split() override;
  const Cell* cellsOf(size_t slot) override;
  Token tokenOf(Chars cell, ValueParser& parser) override;

  Fault findFields();
  const char* textAfterQuote(const Block& block) const;
  bool fits(const char* record, Fields fields) const;

  Buffer ends_;
  Fields fields_[kBatchRows];
  Cell cells_[kBatchRows];
};

}  // namespace fuseq::text
