#pragma once
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>

namespace sim {

using Word = uint64_t;
/** A bit for each lane of a warp. */
using Lanes = uint32_t;
constexpr int kWarpSize = 32;

#define FOR_LANES(lane, lanes) \
  for (Lanes rest = (lanes), lane = 0; rest && (lane = __builtin_ctz(rest), true); rest &= rest - 1)

enum class FaultKind { invalidPtx, illegalAddress, misaligned, trap, divergence, timeout };

/** What the simulator throws when it rejects a module or stops a kernel. */
struct Fault {
  FaultKind kind;
  std::string message;
};

std::string format(const char* pattern, ...) __attribute__((format(printf, 1, 2)));
[[noreturn]] void fail(FaultKind kind, const char* pattern, ...) __attribute__((format(printf, 2, 3), cold));

class Random {
 public:
  explicit Random(Word seed = 0) : state_(seed) {}
  Word next() {
    state_ += 0x9e3779b97f4a7c15;
    __uint128_t product = __uint128_t(state_) * (state_ ^ 0xe7037ed1a0b428db);
    return Word(product >> 64) ^ Word(product);
  }
  uint32_t below(uint32_t bound) { return (next() >> 32) * bound >> 32; }
  bool oneIn(uint32_t times) { return below(times) == 0; }
  /** Fills memory with garbage. */
  void scribble(void* data, size_t size);

 private:
  Word state_;
};

}  // namespace sim
