#include "files/text/dates.h"

#include "files/text/plain.h"

namespace fuseq::text {
namespace {

using Number = Scanner::Number;

constexpr Chars kMonths[] = {"january", "february", "march",     "april",   "may",      "june",
                             "july",    "august",   "september", "october", "november", "december"};
constexpr Chars kWeekdays[] = {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"};
constexpr int kMostYearDigits = 12;

struct Civil {
  int64_t year, month, day;
};

// Takes a name, or three or more of its letters. Gives its number from 1, or 0.
int takeName(Scanner& text, std::span<const Chars> names) {
  size_t length = 0;
  while (isLetter(text.peek(length))) length++;
  for (size_t i = 0; length >= 3 && i < names.size(); i++) {
    if (text.takeWord(names[i].substr(0, length))) return i + 1;
  }
  return 0;
}

// Without any, 03/2025 could pass for 03/20/25.
void skipPunctuation(Scanner& text, bool followsDigit = false) {
  text.expect(!followsDigit || !isDigit(text.peek()));
  while (text.take(' ') || text.take(',') || text.take('-') || text.take('.') || text.take('/')) continue;
}

void skipOrdinal(Scanner& text) {
  text.takeWord("st") || text.takeWord("nd") || text.takeWord("rd") || text.takeWord("th");
}

int64_t fullYear(const Scanner& text, Number year, const Spelling& spelling) {
  constexpr int kFirstOf1900s = 69;
  if (year.digits == 4) return year.value;
  text.expect(year.digits == 2);
  if (!spelling.hasShortYears)
    badValue(
        "is ambiguous: its year has two digits. Set the option dateOrder to \"dmy\", \"mdy\" or \"ymd\" to take it as "
        "1969 to 2068");
  return year.value + (year.value < kFirstOf1900s ? 2000 : 1900);
}

Civil withYearLast(int64_t first, int64_t second, int64_t year, DateOrder order) {
  if (order == DateOrder::dmy || order == DateOrder::mdy) {
    bool isDayFirst = order == DateOrder::dmy;
    Civil date = {year, isDayFirst ? second : first, isDayFirst ? first : second};
    if (date.month <= 12 || date.day > 12) return date;
    badValue(std::string("is not a date in the order \"") + (isDayFirst ? "dmy" : "mdy") +
             "\", which earlier dates or the option dateOrder gave");
  }
  if (first != second && first >= 1 && first <= 12 && second >= 1 && second <= 12)
    badValue("is ambiguous: the day or the month may come first. Set the option dateOrder to \"dmy\" or \"mdy\"");
  return first > 12 ? Civil{year, second, first} : Civil{year, first, second};
}

Civil takeCivil(Scanner& text, const Spelling& spelling) {
  if (takeName(text, kWeekdays)) skipPunctuation(text);
  if (int month = takeName(text, kMonths)) {
    skipPunctuation(text);
    int64_t day = text.number(1, 2).value;
    skipOrdinal(text);
    skipPunctuation(text, true);
    return {fullYear(text, text.number(2, 4), spelling), month, day};
  }
  int sign = text.sign();
  Number first = text.number(sign ? 4 : 1, kMostYearDigits);
  if (first.digits == 8 && !sign && text.peek() != '-')
    return {first.value / 10'000, first.value / 100 % 100, first.value % 100};
  skipOrdinal(text);
  skipPunctuation(text, true);
  int named = takeName(text, kMonths);
  int64_t second = named ? named : text.number(1, 2).value;
  skipPunctuation(text, !named);
  if (first.digits >= 4) return {sign < 0 ? -first.value : first.value, second, text.number(1, 2).value};
  Number third = text.number(1, 4);
  text.expect(first.digits <= 2);
  if (spelling.dateOrder == DateOrder::ymd && third.digits <= 2)
    return {fullYear(text, first, spelling), second, third.value};
  int64_t year = fullYear(text, third, spelling);
  return named ? Civil{year, second, first.value} : withYearLast(first.value, second, year, spelling.dateOrder);
}

}  // namespace

int64_t takeDate(Scanner& text, const Spelling& spelling) {
  constexpr size_t kPlainLength = 10;
  int32_t days;
  if (text.rest.size() >= kPlainLength && text.peek(kPlainLength + 1) != '(' && readPlainDate(text.rest.data(), days)) {
    text.rest.remove_prefix(kPlainLength);
    return days;
  }
  auto [year, month, day] = takeCivil(text, spelling);
  if (text.takeWord(" (bc)")) year = 1 - year;
  if (month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month)) badValue("is no day of the calendar");
  return year / 400 * kDaysPer400Years + daysFromCivil(year % 400, month, day);
}

}  // namespace fuseq::text
