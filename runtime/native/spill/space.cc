#include "spill/space.h"

#include <dlfcn.h>

#include <algorithm>
#include <system_error>

#include "failure.h"
#include "pages.h"
#include "spill/folder.h"

// What the runs that share a limit hold, and how many of them hold much. Each artifact has its own copy of this code,
// but the loader makes an exported inline variable one for the whole process. A new layout needs a new name.
struct FuseqSharedUse {
  std::atomic<size_t> bytes, largeRuns;
};
[[gnu::visibility("default")]] inline FuseqSharedUse fuseqSharedUse1;

namespace fuseq {
namespace {

// A run that holds less of the limit than this does not count as one of those that divide it.
constexpr size_t kLargeRunsInLimit = 256;
// A smaller change is not reported, so threads rarely write to the same place, and small runs never do.
constexpr size_t kStepsInLimit = 4096;

// The linker binds this file's own uses to its own copy, so the loader is asked.
FuseqSharedUse& sharedUse() {
  static void* const found = dlsym(RTLD_DEFAULT, "fuseqSharedUse1");
  return found ? *static_cast<FuseqSharedUse*>(found) : fuseqSharedUse1;
}

}  // namespace

SpillSpace::SpillSpace(Budget& budget, SpillOptions options, size_t threads)
    : budget_(budget), options_(std::move(options)), threads_(threads) {
  removeLeftoversOnce(options_.directory);
}

SpillSpace::~SpillSpace() {
  if (reported_ > 0) report(0);
}

void SpillSpace::report(size_t bytes) const {
  size_t earlier = reported_.exchange(bytes), large = budget_.limit() / kLargeRunsInLimit;
  sharedUse().bytes += bytes - earlier;
  sharedUse().largeRuns += (bytes > large) - (earlier > large);
}

// Two threads' reports may land in either order, so a count can be negative for a moment.
size_t SpillSpace::usedByAll() const {
  size_t own = budget_.used();
  if (!options_.sharesLimit) return own;
  size_t known = reported_;
  if (std::max(own, known) - std::min(own, known) > budget_.limit() / kStepsInLimit) report(known = own);
  return own + std::max<int64_t>(sharedUse().bytes - known, 0);
}

size_t SpillSpace::sharers() const {
  if (!options_.sharesLimit) return 1;
  return std::max<int64_t>(sharedUse().largeRuns + (reported_ <= budget_.limit() / kLargeRunsInLimit), 1);
}

// Each run sees only its part of what is free, so all of them can take what they see at once.
size_t SpillSpace::roomInMemory() const {
  size_t holdable = budget_.limit() / 4 * 3, left = holdable - std::min(holdable, usedByAll());
  return left / sharers();
}

size_t SpillSpace::room() const { return options_.diskLimit == 0 ? SIZE_MAX / 2 : roomInMemory(); }

// One that holds little would only write many tiny pieces, for the sake of another that holds much.
bool SpillSpace::shouldSpill(size_t held, size_t more) const { return more >= room() && held + more > taskBytes() / 4; }

size_t SpillSpace::taskBytes() const { return share() / 8 / threads_; }

size_t SpillSpace::waveBytes() const { return std::max(share() / 16, roomInMemory() / 4); }

void SpillSpace::checkMemory() {
  size_t limit = budget_.limit(), used = usedByAll();
  if (used > limit && options_.sharesLimit && budget_.used() > share())
    throw Failure{.kind = Failure::Kind::memoryLimit};
  if (used > limit / 2 && !wasPressed_) wasPressed_ = true;
  if (wasPressed_) trimIdleBytes(limit - std::min(limit, used) + limit / 8);
}

int SpillSpace::openFile() try {
  std::lock_guard lock(folderMutex_);
  // Something that cleans temporary folders may have taken it for an empty one.
  if (!folder_ || folder_->isGone()) folder_ = std::make_unique<SpillFolder>(options_.directory);
  return folder_->openFile();
} catch (const std::system_error& error) {
  fail(error.code().value());
}

void SpillSpace::takeDisk(int64_t bytes) {
  if ((onDisk_ += bytes) <= options_.diskLimit) return;
  giveBackDisk(bytes);
  fail(0);
}

// The site is the system's number for the error, or 0 for the run's own limit.
void SpillSpace::fail(int error) const {
  throw Failure{.kind = Failure::Kind::spill, .cause = std::generic_category().message(error), .site = error};
}

}  // namespace fuseq
