#include "files/text/times.h"

#include <algorithm>

#include "files/text/dates.h"
#include "files/text/numbers.h"
#include "values/calendar.h"

namespace fuseq::text {
namespace {

constexpr int64_t kNanosPerSecond = 1'000'000'000;
constexpr int64_t kPowersOfTen[] = {1,       10,        100,        1000,        10'000,
                                    100'000, 1'000'000, 10'000'000, 100'000'000, kNanosPerSecond};
constexpr int kMostCountDigits = 18;

[[noreturn]] void tooFine() { badValue("has a finer fraction of a second than its declared unit"); }

// In nanoseconds.
int64_t takeFraction(Scanner& text) {
  if (!text.take('.') && !text.take(',')) return 0;
  auto [value, digits] = text.number(1, 9);
  while (text.take('0')) continue;
  if (isDigit(text.peek())) tooFine();
  return value * kPowersOfTen[9 - digits];
}

// What follows the hours of a clock, in nanoseconds.
int64_t takeMinutesOn(Scanner& text) {
  text.expect(text.take(':'));
  int64_t minutes = text.number(2, 2).value;
  bool hasSeconds = text.take(':');
  int64_t seconds = hasSeconds ? text.number(2, 2).value : 0;
  text.expect(minutes < 60 && seconds < 60);
  return (60 * minutes + seconds) * kNanosPerSecond + (hasSeconds ? takeFraction(text) : 0);
}

int64_t takeTime(Scanner& text) {
  int64_t hours = text.number(1, 2).value;
  int64_t nanos = takeMinutesOn(text);
  text.skipSpaces();
  bool isMorning = text.takeWord("am") || text.takeWord("a.m.");
  if (isMorning || text.takeWord("pm") || text.takeWord("p.m.")) {
    text.expect(hours >= 1 && hours <= 12);
    hours = hours % 12 + (isMorning ? 0 : 12);
    text.skipSpaces();
  }
  text.expect(hours < 24);
  return hours * 3600 * kNanosPerSecond + nanos;
}

// In seconds.
std::optional<int64_t> takeOffset(Scanner& text) {
  bool isUtc = text.takeWord("z") || text.takeWord("utc") || text.takeWord("gmt");
  int sign = text.sign();
  if (sign == 0) return isUtc ? std::optional<int64_t>(0) : std::nullopt;
  int64_t seconds = 0;
  for (int64_t unit = 3600; unit > 0 && (unit == 3600 || !text.rest.empty()); unit /= 60) {
    if (unit < 3600) text.take(':');
    int64_t count = text.number(2, 2).value;
    text.expect(count < (unit == 3600 ? 24 : 60));
    seconds += count * unit;
  }
  return sign * seconds;
}

struct DateTime {
  int64_t days;
  int64_t nanos = 0;
  std::optional<int64_t> offset{};
};

DateTime readDateTime(Scanner text, const Spelling& spelling) {
  DateTime found = {takeDate(text, spelling)};
  if (text.rest.empty()) return found;
  text.expect(text.take('T') || text.take(' ') || text.take('t') || text.take(','));
  text.skipSpaces();
  found.nanos = takeTime(text);
  found.offset = takeOffset(text);
  text.expect(text.rest.empty());
  return found;
}

int64_t inUnit(__int128 seconds, int64_t nanos, int scale) {
  int64_t nanosPerUnit = kPowersOfTen[9 - scale];
  if (nanos % nanosPerUnit != 0) tooFine();
  __int128 units = seconds * kPowersOfTen[scale] + nanos / nanosPerUnit;
  if (units != static_cast<int64_t>(units)) badValue("is out of the range of its declared unit");
  return units;
}

int64_t instantOf(int64_t wallTime, const Zone& zone, Disambiguation choice) {
  auto [earlier, later, isSkipped] = zone.instantsOf(wallTime);
  if (earlier == later || choice != Disambiguation::reject) return choice == Disambiguation::later ? later : earlier;
  badValue((isSkipped ? "was skipped by the clocks in " : "is ambiguous: it came twice in ") + zone.name +
           ". Give it an offset, or set the option ambiguousTime to \"earlier\" or \"later\"");
}

// What follows the P of P1DT2H30.5S, in nanoseconds.
__int128 takeIsoDuration(Scanner& text) {
  __int128 nanos = 0;
  bool isTime = false;
  do {
    isTime |= text.take('T');
    __int128 count = __int128{text.number(1, kMostCountDigits).value} * kNanosPerSecond;
    count += takeFraction(text);
    int64_t seconds = isTime ? (text.take('H')   ? 3600
                                : text.take('M') ? 60
                                                 : text.take('S'))
                             : (text.take('W') ? 7 : text.take('D')) * kSecondsPerDay;
    text.expect(seconds > 0 && nanos < powerOfTen(34));
    nanos += count * seconds;
  } while (!text.rest.empty());
  return nanos;
}

// Such as "3 days", "-02:30:00" or "3 days 02:30:00", in nanoseconds.
__int128 takeInterval(Scanner& text, int sign) {
  __int128 count = text.number(1, kMostCountDigits).value;
  __int128 nanos = 0;
  if (text.takeWord(" days") || text.takeWord(" day")) {
    nanos = sign * count * kSecondsPerDay * kNanosPerSecond;
    if (text.rest.empty()) return nanos;
    text.take(',');
    text.skipSpaces();
    sign = text.sign() | 1;
    count = text.number(1, kMostCountDigits).value;
  }
  return nanos + sign * (count * 3600 * kNanosPerSecond + takeMinutesOn(text));
}

}  // namespace

int32_t parseDate(Chars text, const Spelling& spelling) {
  DateTime found = readDateTime({text, "is not a date, such as 2025-03-04"}, spelling);
  if (found.nanos != 0) badValue("has a time of day. Declare the column as a timestamp");
  if (found.days != static_cast<int32_t>(found.days)) badValue("is out of the range of t.date");
  return found.days;
}

int64_t parseTime(Chars chars) {
  Scanner text = {chars, "is not a time of day, such as 13:45:30"};
  int64_t nanos = takeTime(text);
  text.expect(text.rest.empty());
  return nanos;
}

int64_t parseTimestamp(Chars text, const Logical& type, const Spelling& spelling) {
  auto [days, nanos, offset] = readDateTime({text, "is not a timestamp, such as 2025-03-04T13:45:30Z"}, spelling);
  __int128 seconds = __int128{days} * kSecondsPerDay + nanos / kNanosPerSecond - offset.value_or(0);
  auto zone = offset ? spelling.zones.end() : std::ranges::find(spelling.zones, type.zone, &Zone::name);
  if (zone != spelling.zones.end()) {
    if (std::max(seconds, -seconds) > INT64_MAX / 2) badValue("is too far off to have a time zone");
    seconds = instantOf(seconds, *zone, spelling.ambiguousTime);
  }
  return inUnit(seconds, nanos % kNanosPerSecond, type.scale);
}

int64_t parseDuration(Chars chars, const ColumnType& type, DecimalMark mark) {
  if (chars.find_first_of(":Pdhmy") == Chars::npos) return parseExact(chars, mark, type);
  Scanner text = {chars,
                  "is not a duration, such as 90, PT1H30M or 2 days 01:30:00. Months and years have no fixed length"};
  int sign = text.sign() | 1;
  __int128 nanos = text.take('P') ? sign * takeIsoDuration(text) : takeInterval(text, sign);
  text.expect(text.rest.empty());
  return inUnit(nanos / kNanosPerSecond, nanos % kNanosPerSecond, type.logical->scale);
}

}  // namespace fuseq::text
