#include <string_view>

#include "abi_time.h"
#include "files/text/plain.h"
#include "library/trim.h"

namespace fuseq {
namespace {

constexpr std::string_view kMonths[] = {"january", "february", "march",     "april",   "may",      "june",
                                        "july",    "august",   "september", "october", "november", "december"};
constexpr std::string_view kWeekdays[] = {"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"};
constexpr int kMissing = -1;

class MomentReader {
 public:
  explicit MomentReader(std::string_view text) : at_(text.begin()), end_(text.end()) {}

  [[gnu::flatten]] __int128 read(std::string_view codes) {
    int32_t days = 0;
    bool hasPlainDate = end_ - at_ >= 10 && codes.starts_with(kDateCodes) && text::readPlainDate(at_, days);
    if (hasPlainDate) skip(10, codes, kDateCodes);
    while (!codes.empty() && isValid_) {
      if (codes[0] != '%') {
        isValid_ = take(codes[0]);
        codes.remove_prefix(1);
      } else if (codes[1] == '?' && at_ == end_) {
        break;
      } else if (codes[1] != 'H' || !takePlainClock(codes)) {
        readField(codes[1]);
        codes.remove_prefix(2);
      }
    }
    if (!isValid_ || at_ != end_) return -1;
    return finish(hasPlainDate ? days : daysFromCivil(year_, month_, day_) + dayOfYear_ - 1);
  }

 private:
  // A pattern has no field twice, so nothing later can change what these give.
  static constexpr std::string_view kDateCodes = "%Y-%m-%d", kClockCodes = "%H:%M:%S", kIsoClockCodes = "%H:%M%:";

  void skip(int characters, std::string_view& codes, std::string_view done) {
    at_ += characters;
    codes.remove_prefix(done.size());
  }

  bool takePlainClock(std::string_view& codes) {
    int32_t seconds;
    bool isIso = codes.starts_with(kIsoClockCodes);
    if (end_ - at_ < 8 || !(isIso || codes.starts_with(kClockCodes)) || !text::readPlainClock(at_, seconds))
      return false;
    second_ = seconds;
    skip(8, codes, isIso ? kIsoClockCodes : kClockCodes);
    if (isIso && take('.')) readFraction(1, 9);
    return true;
  }

  __int128 finish(int64_t days) const {
    if (dayOfYear_ == 366 && !isLeapYear(year_)) return -1;
    if (day_ > 28 && day_ > daysInMonth(year_, month_)) return -1;
    if (weekday_ != kMissing && (days % 7 + 10) % 7 + 1 != weekday_) return -1;
    uint64_t seconds = days * kSecondsPerDay + (hour_ + afternoon_) * 3600 + minute_ * 60 + second_;
    return static_cast<__int128>(biasedOffset_ << 32 | nanoseconds_) << 64 | seconds;
  }

  bool take(char wanted) { return at_ < end_ && *at_ == wanted && ++at_; }
  bool isAtDigit() const { return at_ < end_ && static_cast<unsigned>(*at_ - '0') < 10; }

  // In any case. The word has only small letters.
  bool takeWord(std::string_view word) {
    if (static_cast<size_t>(end_ - at_) < word.size()) return false;
    for (size_t i = 0; i < word.size(); i++) {
      if ((at_[i] | 0x20) != word[i]) return false;
    }
    at_ += word.size();
    return true;
  }

  int number(int fewestDigits, int mostDigits, int least, int greatest) {
    int value = 0, digits = 0;
    for (; digits < mostDigits && isAtDigit(); digits++) value = 10 * value + (*at_++ - '0');
    isValid_ &= digits >= fewestDigits && value >= least && value <= greatest;
    return value;
  }

  // Counts from 1.
  int name(const std::string_view* names, int count) {
    for (int i = 0; i < count; i++) {
      if (!takeWord(names[i].substr(0, 3))) continue;
      takeWord(names[i].substr(3));
      return i + 1;
    }
    return isValid_ = false;
  }

  void readFraction(int fewestDigits, int mostDigits) {
    constexpr int kWeights[] = {0, 100'000'000, 10'000'000, 1'000'000, 100'000, 10'000, 1000, 100, 10, 1};
    const char* start = at_;
    nanoseconds_ = number(fewestDigits, mostDigits, 0, 999'999'999);
    nanoseconds_ *= kWeights[at_ - start];
  }

  void readOffset() {
    biasedOffset_ = OFFSET_BIAS;
    if (takeWord("z")) return;
    int sign = take('-') ? -1 : take('+');
    isValid_ &= sign != 0;
    int seconds = 3600 * number(2, 2, 0, 23);
    for (int weight = 60; weight > 0 && (take(':') || isAtDigit()); weight /= 60)
      seconds += weight * number(2, 2, 0, 59);
    biasedOffset_ += sign * seconds;
  }

  void readField(char code) {
    switch (code) {
      case 'Y': {
        int sign = take('-') ? -1 : take('+');
        year_ = sign == 0 ? number(4, 4, 0, 9999) : sign * number(4, 7, 0, 9'999'999);
        break;
      }
      case 'y': year_ = 1969 + (number(2, 2, 0, 99) + 31) % 100; break;
      case 'm': month_ = number(1, 2, 1, 12); break;
      case 'b': month_ = name(kMonths, 12); break;
      case 'e': take(' '); [[fallthrough]];
      case 'd': day_ = number(1, 2, 1, 31); break;
      case 'j': dayOfYear_ = number(1, 3, 1, 366); break;
      case 'a': weekday_ = name(kWeekdays, 7); break;
      case 'H': hour_ = number(1, 2, 0, 23); break;
      case 'I': hour_ = number(1, 2, 1, 12) % 12; break;
      case 'p':
        afternoon_ = takeWord("pm") ? 12 : 0;
        isValid_ = afternoon_ || takeWord("am");
        break;
      case 'M': minute_ = number(1, 2, 0, 59); break;
      case 'S': second_ = number(1, 2, 0, 59); break;
      case 'f': readFraction(1, 9); break;
      case '3':
      case '6':
      case '9': readFraction(code - '0', code - '0'); break;
      case ':':
        if (!take(':')) break;
        second_ = number(2, 2, 0, 59);
        [[fallthrough]];
      case '.':
        if (take('.')) readFraction(1, 9);
        break;
      case '?': break;
      case '_': isValid_ = take(' ') || takeWord("t"); break;
      case 'o': take(' '); [[fallthrough]];
      case 'z': readOffset(); break;
      default: isValid_ = take(code);
    }
  }

  const char* at_;
  const char* end_;
  bool isValid_ = true;
  int year_ = 1970, month_ = 1, day_ = 1, dayOfYear_ = 1, weekday_ = kMissing;
  int hour_ = 0, afternoon_ = 0, minute_ = 0, second_ = 0;
  int64_t nanoseconds_ = 0, biasedOffset_ = 0;
};

}  // namespace
}  // namespace fuseq

__int128 fq_parseMoment(const char* text, int64_t length, const char* codes, int64_t codeCount) {
  return fuseq::MomentReader(fuseq::trimAsciiSpace({text, static_cast<size_t>(length)}))
      .read({codes, static_cast<size_t>(codeCount)});
}
