#pragma once

#include "files/parquet/metadata.h"

namespace fuseq::parquet {

// Gives a column that has its length and validity the leaf's decoded values, in a layout that `ColumnReader` takes.
// They stay where they are, or are converted into `converted`. `isUtf8` spares their check.
void setValues(Column& column, const Leaf& leaf, const void* values, bool isUtf8, Budget& budget, Buffer& converted);

}  // namespace fuseq::parquet
