#include "values/zone.h"

#include <algorithm>

#include "abi_time.h"
#include "values/calendar.h"

namespace fuseq {

// The same moment of a year that has rules, and the same weekdays from March on.
static int64_t withinRules(int64_t instant) {
  // The rules end with these years, which have every calendar that there is.
  constexpr int64_t kEndYear = ZONE_RULES_END_YEAR;
  constexpr int64_t kFirstModelYear = kEndYear - 28;
  constexpr int64_t kEnd = daysFromCivil(kEndYear, 1, 1) * kSecondsPerDay;
  constexpr int64_t kCycle = kDaysPer400Years * kSecondsPerDay;
  if (instant < kEnd) return instant;
  instant = kEnd + (instant - kEnd) % kCycle;
  int64_t year = kEndYear + (instant - kEnd) / (kCycle / 400);
  if (daysFromCivil(year, 1, 1) * kSecondsPerDay > instant) year--;
  for (int64_t model = kFirstModelYear;; model++) {
    int64_t days = daysFromCivil(year, 3, 1) - daysFromCivil(model, 3, 1);
    if (days % 7 == 0) return instant - days * kSecondsPerDay;
  }
}

int64_t Zone::offsetAt(int64_t instant) const {
  return offsets[std::ranges::upper_bound(changes, withinRules(instant)) - changes.begin()];
}

Zone::Instants Zone::instantsOf(int64_t wallTime) const {
  int64_t before = offsetAt(wallTime - kSecondsPerDay);
  int64_t after = offsetAt(wallTime + kSecondsPerDay);
  if (before == after) return {wallTime - before, wallTime - before, false};
  bool fitsBefore = offsetAt(wallTime - before) == before;
  bool fitsAfter = offsetAt(wallTime - after) == after;
  if (fitsBefore != fitsAfter) before = after = fitsBefore ? before : after;
  return {wallTime - std::max(before, after), wallTime - std::min(before, after), !fitsBefore && !fitsAfter};
}

}  // namespace fuseq

int64_t fq_withinZoneRules(int64_t seconds) { return fuseq::withinRules(seconds); }
