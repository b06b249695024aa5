#pragma once

#include <cstdint>

namespace fuseq {

inline constexpr int64_t kSecondsPerDay = 86'400;
inline constexpr int64_t kDaysPer400Years = 146'097;
inline constexpr int64_t kDaysFromMarchOfYear0 = 719'468;

constexpr int64_t floorDivide(int64_t value, int64_t divisor, int64_t& remainder) {
  remainder = value % divisor;
  bool borrows = remainder < 0;
  remainder += borrows ? divisor : 0;
  return value / divisor - borrows;
}

constexpr bool isLeapYear(int64_t year) { return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0); }

constexpr int daysInMonth(int64_t year, int month) {
  return month == 2 ? 28 + isLeapYear(year) : 30 + ((month + month / 8) & 1);
}

// Days since 1970-01-01, for years within 400 million of it.
constexpr int64_t daysFromCivil(int64_t year, unsigned month, unsigned day) {
  constexpr int64_t kShiftedCycles = 1 << 20;
  // Years that start in March have their leap day last.
  unsigned isEarly = month < 3;
  uint32_t years = year + 400 * kShiftedCycles - isEarly;
  unsigned daysBeforeMonth = (153 * (month + 12 * isEarly - 3) + 2) / 5;
  int64_t days = int64_t{365} * years + (years / 4 - years / 100 + years / 400 + daysBeforeMonth + day - 1);
  return days - kShiftedCycles * kDaysPer400Years - kDaysFromMarchOfYear0;
}

struct CalendarDate {
  int64_t year;
  uint32_t month;
  uint32_t day;
};

constexpr CalendarDate civilFromDays(int64_t days) {
  // Years start in March here, so that a leap day is the last of its year, century and 400-year cycle.
  int64_t inCycle = 0;
  int64_t cycle = floorDivide(days + kDaysFromMarchOfYear0, kDaysPer400Years, inCycle);
  uint32_t quarters = 4 * inCycle + 3;
  uint32_t inCentury = quarters % kDaysPer400Years | 3;
  uint32_t fifths = 5 * (inCentury % 1461 / 4) + 2;
  uint32_t month = fifths / 153 + 3;
  int64_t year = 400 * cycle + 100 * (quarters / kDaysPer400Years) + inCentury / 1461 + (month > 12);
  return {year, month > 12 ? month - 12 : month, fifths % 153 / 5 + 1};
}

}  // namespace fuseq
