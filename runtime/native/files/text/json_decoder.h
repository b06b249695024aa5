#pragma once

#include "files/text/cell_decoder.h"
#include "files/text/json.h"

namespace fuseq::text {

// Checks all of each object, and notes where the values of the declared keys are.
class JsonDecoder final : public CellDecoder {
 public:
  using CellDecoder::CellDecoder;

 private:
  // What came before the value at one place of the last object. Most objects have the same there.
  struct Lead {
    char bytes[32];
    // Of those bytes, or 0.
    uint32_t length = 0;
    uint32_t slot;
  };

  void startPiece() override;
  void split() override;
  const Cell* cellsOf(size_t slot) override { return cells_.data<Cell>() + slot * kBatchRows; }
  Token tokenOf(Chars cell, ValueParser& parser) override;

  const char* readObject(const char* at, JsonSkipper skip);
  const char* readLead(const char* at, bool isFirst, JsonSkipper skip, Lead& lead);
  uint32_t slotOf(Chars key);

  // After those of the slots come some that take the values of other keys.
  Buffer cells_;
  Lead leads_[256];
};

}  // namespace fuseq::text
