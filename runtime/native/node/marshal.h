#pragma once

#include "failure.h"
#include "node/js.h"
#include "plan.h"

namespace fuseq {

// Generated code is linked into this very library.
void* findSymbol(const std::string& name);

ColumnType readType(Js type);

// `spec` is a QuerySpec, and `prefix` starts the names of its generated functions.
QueryPlan readPlan(Js spec, const std::string& prefix);

// Batches as a list of numbers and a list of buffers: see `Feed` in the runtime's TypeScript.
class FlatBatches {
 public:
  FlatBatches(Js numbers, Js buffers) : numbers_(numbers.asBytes()), buffers_(buffers) {}

  bool atEnd() const { return numbers_.empty(); }
  int64_t nextNumber() {
    double number = loadUnaligned<double>(std::exchange(numbers_, numbers_.subspan(sizeof number)).data());
    return number > -0x1p62 && number < 0x1p62 ? static_cast<int64_t>(number) : -1;
  }
  Column nextColumn();

 private:
  Js nextBuffer() { return buffers_.at(buffersRead_++); }

  Bytes numbers_;
  Js buffers_;
  uint32_t buffersRead_ = 0;
};

// Views the batches of one table. The caller keeps their buffers alive.
class BatchReader {
 public:
  BatchReader(Budget& budget, const std::vector<ColumnType>& types, int64_t stage)
      : budget_(budget), types_(types), stage_(stage), dictionaries_(types.size()) {}
  BatchPtr read(FlatBatches& input);

 private:
  // The latest dictionary of a column, and those of its children.
  struct Dictionaries {
    std::shared_ptr<Dictionary> own;
    std::vector<Dictionaries> children;
  };

  Column readColumn(FlatBatches& input, const ColumnType& type, Dictionaries& latest);

  Budget& budget_;
  const std::vector<ColumnType>& types_;
  const int64_t stage_;
  std::vector<Dictionaries> dictionaries_;
  int64_t count_ = 0;
};

// Gives a batch's memory to JavaScript: see NativeBatch in the addon's types.
// A batch `isKept` if JavaScript holds it at least until its run ends.
Js exportBatch(napi_env env, Batch& batch, bool isKept);

Js exportFailure(napi_env env, const Failure& failure);

}  // namespace fuseq
