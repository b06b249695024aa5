#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace fuseq {

// Which instant a wall time stands for, if clocks skipped or repeated it.
enum class Disambiguation { reject, earlier, later };

// The offsets of a time zone: see ZoneRules in the runtime's TypeScript. All times are seconds since 1970.
struct Zone {
  // Both are the same unless clocks were changed near the wall time.
  struct Instants {
    int64_t earlier;
    int64_t later;
    bool isSkipped;
  };

  std::string name;
  std::vector<int64_t> changes;
  // One more than `changes`: the first holds before them all.
  std::vector<int64_t> offsets;

  int64_t offsetAt(int64_t instant) const;
  Instants instantsOf(int64_t wallTime) const;
};

}  // namespace fuseq
