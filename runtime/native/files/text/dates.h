#pragma once

#include "files/text/scanner.h"

namespace fuseq::text {

// Takes a date in any spelling that docs/text-files.md lists, and gives its days since 1970-01-01.
int64_t takeDate(Scanner& text, const Spelling& spelling);

}  // namespace fuseq::text
