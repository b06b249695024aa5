#include "spill/space.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>

#include "failure.h"

namespace fuseq {

size_t SpillSpace::room() const {
  if (options_.diskLimit == 0) return SIZE_MAX / 2;
  size_t holdable = budget_.limit() / 4 * 3;
  return holdable - std::min(holdable, budget_.used());
}

// One that holds little would only write many tiny pieces, for the sake of another that holds much.
bool SpillSpace::shouldSpill(size_t held, size_t more) const { return more >= room() && held + more > taskBytes() / 4; }

size_t SpillSpace::taskBytes() const { return budget_.limit() / 8 / threads_; }

int SpillSpace::openFile() {
  int descriptor = open(options_.directory.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
  if (descriptor < 0) fail(errno);
  return descriptor;
}

void SpillSpace::takeDisk(int64_t bytes) {
  if ((onDisk_ += bytes) <= options_.diskLimit) return;
  giveBackDisk(bytes);
  fail(EDQUOT);
}

void SpillSpace::fail(int error) const { throw Failure{.kind = Failure::Kind::spill, .cause = strerror(error)}; }

}  // namespace fuseq
