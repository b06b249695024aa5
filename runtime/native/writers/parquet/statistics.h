#pragma once

#include "writers/parquet/schema.h"

namespace fuseq::parquet_writer {

// The Statistics of a column chunk. `values` are laid out as in LeafData, and need not repeat.
ThriftStruct statisticsOf(const Leaf& leaf, Bytes values, int64_t nulls);

}  // namespace fuseq::parquet_writer
