#pragma once

#include "columns/morsel.h"

namespace fuseq {

// Where one thread's generated code gets its blocks from: batches as they are, or the pairs of a join.
class BlockSource {
 public:
  virtual ~BlockSource() = default;

  virtual void open(Morsel& morsel) = 0;
  // The rows of the next block, or 0 at the end. It sets the context's `firstRow`.
  virtual int64_t nextBlock() = 0;
  // How many of the morsel's rows it has come through.
  virtual int64_t rowsSeen() const = 0;
  // Leaves what is left in the morsel for a later task, if it can. It says whether it did.
  virtual bool suspend() { return false; }

  virtual const void* values(size_t column, Selection wanted) = 0;
  virtual const uint8_t* validity(size_t column) = 0;
  virtual const uint64_t* keyWords(size_t column, Selection wanted) = 0;
  virtual Codes codes(size_t) { return {}; }
  virtual void test(size_t column, StringTest test, Selection wanted, uint8_t* results) = 0;
};

}  // namespace fuseq
