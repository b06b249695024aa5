#pragma once

#include "writers/slices.h"

namespace fuseq {

// What a record batch's message says of its body.
struct BatchLayout {
  int64_t rows;
  Codec codec;
  // A length and a count of nulls for each array.
  std::vector<int64_t> arrays{};
  // An offset and a length for each buffer.
  std::vector<int64_t> buffers{};
  int64_t bodyBytes = 0;
};

// Messages have their prefix. The size of a batch's depends only on how many arrays and buffers it has.
std::string schemaMessage(const Schema& schema);
std::string batchMessage(const BatchLayout& layout);

// `blocks` has the position of each batch, the size of its message and that of its body.
std::string fileFooter(const Schema& schema, std::vector<int64_t> blocks);

}  // namespace fuseq
