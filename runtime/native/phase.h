#pragma once

#include <cstdint>
#include <functional>

namespace fuseq {

class Worker;

// Independent tasks. What they emit is put in the order of their numbers.
struct Phase {
  size_t tasks;
  // The rows or records that all of them go through.
  int64_t work;
  std::function<void(Worker&, size_t task)> run;
  bool emits = true;
};

}  // namespace fuseq
