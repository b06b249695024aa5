#pragma once

#include <atomic>
#include <cstdlib>
#include <new>

#include "abi_regex.h"
#include "library/regex/engine.h"

namespace fuseq::regex {

template <typename Engine>
struct Compiled {
  const typename Engine::Code* code = nullptr;
  bool hasJit = false;
};

// What a search needs besides its pattern, with `room` bytes to remember where to go back to.
template <typename Engine>
class Matcher {
 public:
  explicit Matcher(size_t room)
      : data_(Engine::createData(MOST_REGEX_GROUPS + 1, nullptr)),
        settings_(Engine::createSettings(nullptr)),
        stack_(Engine::createStack(1 << 15, room, nullptr)) {
    if (!data_ || !settings_) {
      release();
      throw std::bad_alloc();
    }
    offsets = Engine::offsetsOf(data_);
    Engine::setCallout(settings_, onCallout, this);
    Engine::setDepthLimit(settings_, UINT32_MAX);
    Engine::setHeapLimit(settings_, room >> 10);
    Engine::assignStack(settings_, nullptr, stack_);
  }
  Matcher(const Matcher&) = delete;
  ~Matcher() { release(); }

  // Gives PCRE2's result. `tries` bounds the backtracking at each start. Callouts end the search once it has
  // done more than `work`, or is cancelled.
  int run(Compiled<Engine> pattern, const typename Engine::Unit* subject, size_t length, size_t from, uint32_t tries,
          int64_t work, const Context& context) {
    workLeft_ = work;
    position_ = from;
    cancelled_ = static_cast<const std::atomic<bool>*>(context.cancelled);
    Engine::setMatchLimit(settings_, tries);
    if (pattern.hasJit && stack_) return Engine::matchJit(pattern.code, subject, length, from, 0, data_, settings_);
    return Engine::match(pattern.code, subject, length, from, PCRE2_NO_UTF_CHECK | PCRE2_NO_JIT, data_, settings_);
  }

  const size_t* offsets;

 private:
  // A callout takes about as long as passing this many characters.
  static constexpr int64_t kCalloutWork = 8;

  // One with a number fails a turn of a repeat, which that group has captured, if it is empty.
  static int onCallout(typename Engine::Callout* callout, void* self) {
    auto& matcher = *static_cast<Matcher*>(self);
    int64_t position = callout->current_position;
    matcher.workLeft_ -= kCalloutWork + std::abs(position - matcher.position_);
    matcher.position_ = position;
    if (matcher.workLeft_ < 0 || matcher.cancelled_->load(std::memory_order_relaxed)) return PCRE2_ERROR_CALLOUT;
    uint32_t group = callout->callout_number;
    return group > 0 && callout->offset_vector[2 * group] == callout->current_position;
  }

  void release() {
    Engine::freeStack(stack_);
    Engine::freeSettings(settings_);
    Engine::freeData(data_);
  }

  typename Engine::Data* data_;
  typename Engine::Settings* settings_;
  typename Engine::Stack* stack_;
  int64_t workLeft_ = 0;
  int64_t position_ = 0;
  const std::atomic<bool>* cancelled_ = nullptr;
};

}  // namespace fuseq::regex
