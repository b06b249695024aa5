#include "profiling/span_log.h"

#include <algorithm>
#include <utility>

namespace fuseq {
namespace {

constexpr int64_t kMostSpans = 1024;

}  // namespace

void SpanLog::add(TimeSpan span) {
  // A GPU's times are rounded, which can make them overlap.
  if (!spans_.empty()) span.start = std::max(span.start, spans_.back().end);
  span.end = std::max(span.end, span.start);
  span.busy = span.end - span.start;
  if (spans_.size() == kMostSpans) {
    // Any two neighbours will cover more than a grain, so about half of the room comes free.
    grain_ = std::max(grain_, 4 * (spans_.back().end - spans_.front().start) / kMostSpans + 1);
    for (const TimeSpan& earlier : std::exchange(spans_, {})) append(earlier);
  }
  append(span);
}

void SpanLog::append(const TimeSpan& span) {
  if (spans_.empty() || span.end - spans_.back().start > grain_) return spans_.push_back(span);
  TimeSpan& last = spans_.back();
  const TimeSpan& longer = span.busy > last.busy ? span : last;
  last = {longer.activity,         longer.stage,         last.start, span.end, longer.kernel,
          last.count + span.count, last.busy + span.busy};
}

}  // namespace fuseq
