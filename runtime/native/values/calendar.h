#pragma once

#include <cstdint>

namespace fuseq {

inline constexpr int64_t kSecondsPerDay = 86'400;
inline constexpr int64_t kDaysPer400Years = 146'097;

constexpr bool isLeapYear(int64_t year) { return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0); }

constexpr int daysInMonth(int64_t year, int month) {
  return month == 2 ? 28 + isLeapYear(year) : 30 + ((month + month / 8) & 1);
}

// Days since 1970-01-01, for years within 400 million of it.
constexpr int64_t daysFromCivil(int64_t year, unsigned month, unsigned day) {
  constexpr int64_t kShiftedCycles = 1 << 20;
  constexpr int64_t kDaysFromMarchOfYear0 = 719'468;
  // Years that start in March have their leap day last.
  unsigned isEarly = month < 3;
  uint32_t years = year + 400 * kShiftedCycles - isEarly;
  unsigned daysBeforeMonth = (153 * (month + 12 * isEarly - 3) + 2) / 5;
  int64_t days = int64_t{365} * years + (years / 4 - years / 100 + years / 400 + daysBeforeMonth + day - 1);
  return days - kShiftedCycles * kDaysPer400Years - kDaysFromMarchOfYear0;
}

}  // namespace fuseq
