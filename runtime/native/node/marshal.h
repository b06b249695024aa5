#pragma once

#include <deque>

#include "failure.h"
#include "node/js.h"
#include "plan.h"

namespace fuseq {

// `spec` is a QuerySpec, and `prefix` starts the names of its generated functions.
QueryPlan readPlan(Js spec, const std::string& prefix);

// Views the batches of one table. The caller keeps their buffers alive.
class BatchReader {
 public:
  BatchReader(Budget& budget, const std::vector<ColumnType>& types)
      : budget_(budget), types_(types), dictionaries_(types.size()) {}
  BatchPtr read(Js batch);

 private:
  Column readColumn(Js column, size_t index);

  struct LastDictionary {
    Held chunks;
    std::shared_ptr<Dictionary> decoded;
  };

  Budget& budget_;
  const std::vector<ColumnType>& types_;
  std::vector<LastDictionary> dictionaries_;
  int64_t count_ = 0;
};

// Gives a batch's memory to JavaScript: see NativeBatch in the addon's types.
Js exportBatch(napi_env env, Batch& batch, const std::vector<ColumnType>& types);

Js exportFailure(napi_env env, const Failure& failure);

}  // namespace fuseq
