// PCRE2's own limit starts anew at each position, and nothing can interrupt it. So only a short search with few tries
// runs at full speed. Any other runs with callouts, which count its work and notice when the query is cancelled.

#include <cstring>
#include <map>
#include <mutex>
#include <string>
#include <tuple>

#include "library/regex/matcher.h"
#include "library/regex/widened.h"
#include "worker.h"

namespace fuseq::regex {
namespace {

constexpr int64_t kLongestQuickSubject = 8192;
constexpr int64_t kMostWork = int64_t{1} << 30;
constexpr int64_t kWorkPerCharacter = 256;
constexpr size_t kQuickRoom = 1 << 18;
constexpr size_t kMostRoom = size_t{1} << 30;

const char* nextString(const char* text) { return text + strlen(text) + 1; }

[[noreturn]] void giveUp(const char* program, const std::string& why) {
  const char* literal = nextString(nextString(program));
  const char* site = nextString(literal);
  std::string message = "The regular expression " + std::string(literal) + " " + why;
  if (!*site) throw Failure{.kind = Failure::Kind::internal, .cause = message};
  throw Failure{.kind = Failure::Kind::lambda, .cause = site, .site = DESCRIBED_SITE, .message = {message}};
}

template <typename Engine>
Compiled<Engine> compile(const char* program, bool isCounted) {
  std::string_view source = sizeof(typename Engine::Unit) == 1 ? program : nextString(program);
  std::vector<typename Engine::Unit> units;
  for (size_t at = 0; at < source.size();) {
    if (!isCounted && source.substr(at).starts_with("(?C)")) {
      at += 4;
    } else {
      units.push_back(source[at++]);
    }
  }
  units.push_back(0);

  // It is never destroyed, as the pool's threads may search until the process is gone.
  static auto& known = *new std::map<std::string, Compiled<Engine>>;
  static std::mutex mutex;
  std::lock_guard lock(mutex);
  auto& compiled = known[std::string(units.begin(), units.end())];
  if (compiled.code) return compiled;
  int error;
  size_t offset;
  auto* code = Engine::compile(units.data(), units.size() - 1, PCRE2_MATCH_UNSET_BACKREF, &error, &offset, nullptr);
  if (!code && error == PCRE2_ERROR_HEAP_FAILED) throw std::bad_alloc();
  if (!code) giveUp(program, "is too much for PCRE2, whose error is " + std::to_string(error));
  const char* jit = getenv("FUSEQ_REGEX_JIT");
  bool wantsJit = !jit || strcmp(jit, "0") != 0;
  return compiled = {code, wantsJit && Engine::compileJit(code, PCRE2_JIT_COMPLETE) == 0};
}

// What one thread keeps between searches. Programs are constants of a library that is never unloaded.
template <typename Engine>
class Searcher {
 public:
  // Gives whether there is a match, after passing its offsets to `found`.
  template <typename Found>
  bool search(Worker& worker, const char* program, const typename Engine::Unit* subject, int64_t length, int64_t from,
              Found found) {
    auto finish = [&](const Matcher<Engine>& matcher, int result) {
      if (result > 0) found(matcher.offsets, result);
      return result > 0;
    };
    if (static_cast<const std::atomic<bool>*>(worker.cancelled)->load(std::memory_order_relaxed)) worker.checkStop();
    Entry& entry = entryOf(program);
    int64_t rest = length - from;
    if (!entry.mayGiveUp || rest <= kLongestQuickSubject) {
      // Each try at each start may pass the whole subject.
      int shift = 2 * std::bit_width(static_cast<uint64_t>(rest) | 63);
      uint32_t tries = entry.mayGiveUp ? 4 * kMostWork >> shift : UINT32_MAX;
      int64_t work = entry.mayGiveUp ? kMostWork >> 6 : INT64_MAX;
      int result = quick_.run(entry.quick, subject, length, from, tries, work, worker);
      if (isAnswer(result)) return finish(quick_, result);
    }

    if (!entry.counted.code) entry.counted = compile<Engine>(program, true);
    int64_t work = entry.mayGiveUp ? kMostWork + kWorkPerCharacter * rest : INT64_MAX;
    int result = quick_.run(entry.counted, subject, length, from, UINT32_MAX, work, worker);
    if (isAnswer(result)) return finish(quick_, result);
    for (size_t room = kQuickRoom * 8; lacksRoom(result) && room <= kMostRoom; room *= 8) {
      Charge charge(worker.lasting.budget(), room);
      Matcher<Engine> roomy(room);
      result = roomy.run(entry.counted, subject, length, from, UINT32_MAX, work, worker);
      if (isAnswer(result)) return finish(roomy, result);
    }
    worker.checkStop();
    if (result == PCRE2_ERROR_NOMEMORY) throw std::bad_alloc();
    giveUp(program, "backtracks too much on a text of length " + std::to_string(length) +
                        ". Write it so that a text can match in only one way, or anchor it with ^");
  }

 private:
  struct Entry {
    const char* program = nullptr;
    bool mayGiveUp = false;
    Compiled<Engine> quick, counted;
  };

  // Counts memory that PCRE2 takes by itself.
  struct Charge {
    Charge(Budget& budget, size_t bytes) : budget(budget), bytes(bytes) { budget.take(bytes); }
    ~Charge() { budget.giveBack(bytes); }
    Budget& budget;
    size_t bytes;
  };

  static bool isAnswer(int result) { return result >= PCRE2_ERROR_NOMATCH; }
  static bool lacksRoom(int result) { return result == PCRE2_ERROR_JIT_STACKLIMIT || result == PCRE2_ERROR_HEAPLIMIT; }

  Entry& entryOf(const char* program) {
    Entry*& recent = recent_[reinterpret_cast<uintptr_t>(program) * 0x9e3779b97f4a7c15 >> 58];
    if (recent && recent->program == program) return *recent;
    recent = &entries_[program];
    if (!recent->program) {
      bool hasSite = *nextString(nextString(nextString(program)));
      *recent = {program, hasSite, compile<Engine>(program, false), {}};
    }
    return *recent;
  }

  Matcher<Engine> quick_{kQuickRoom};
  std::map<const char*, Entry> entries_;
  Entry* recent_[64] = {};
};

template <typename Engine, typename PositionOf>
int64_t search(Context* context, const char* program, const typename Engine::Unit* subject, int64_t length,
               int64_t from, uint8_t* spans, int64_t groups, PositionOf positionOf) {
  static thread_local Searcher<Engine> searcher;
  int64_t whole = -1;
  searcher.search(*static_cast<Worker*>(context), program, subject, length, from, [&](const size_t* offsets, int set) {
    auto spanOf = [&](int64_t group) -> int64_t {
      if (group >= set || offsets[2 * group] == PCRE2_UNSET) return -1;
      return positionOf(offsets[2 * group]) << 32 | positionOf(offsets[2 * group + 1]);
    };
    whole = spanOf(0);
    for (int64_t group = 1; group <= groups; group++) {
      int64_t span = spanOf(group);
      memcpy(spans + 8 * group, &span, 8);
    }
  });
  return whole;
}

}  // namespace
}  // namespace fuseq::regex

int64_t fq_regexSearch(Context* context, const char* program, const uint8_t* text, int64_t length,
                       const uint8_t* widened, int64_t widenedBytes, int64_t from, uint8_t* spans, int64_t groups) {
  using namespace fuseq::regex;
  if (widenedBytes == 0)
    return search<Narrow>(context, program, text, length, from, spans, groups, [](int64_t at) { return at; });
  Widened wide(widened, widenedBytes);
  return search<Wide>(context, program, wide.characters, wide.count, wide.indexAt(from), spans, groups,
                      [&](size_t index) -> int64_t { return wide.positions[index]; });
}
