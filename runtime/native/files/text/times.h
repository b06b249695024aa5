#pragma once

#include "files/text/spec.h"

// These take trimmed text in any spelling that docs/text-files.md lists, and throw a BadValue for other text.
namespace fuseq::text {

int32_t parseDate(Chars text, const Spelling& spelling);
int64_t parseTime(Chars text);
int64_t parseTimestamp(Chars text, const Logical& type, const Spelling& spelling);
int64_t parseDuration(Chars text, const ColumnType& type, DecimalMark mark);

}  // namespace fuseq::text
