#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace fuseq::gpu {

enum class Activity { upload, kernel, download, copy, fill };

inline const char* nameOf(Activity activity) {
  constexpr const char* kNames[] = {"upload", "kernel", "download", "copy", "fill"};
  return kNames[static_cast<int>(activity)];
}

struct Counters {
  int64_t launches = 0;
  int64_t bytesUp = 0;
  int64_t bytesDown = 0;
};

// One operation of a stream, as events timed it.
struct Span {
  Activity activity;
  // Empty but for a kernel.
  std::string kernel;
  size_t stage;
  size_t stream;
  size_t bytes;
  // In milliseconds, from the run's first operation.
  double start = 0;
  double duration = 0;
};

// What a run has done on its device.
struct Figures {
  // By stage, up to the last that did anything.
  std::vector<Counters> stages;
  size_t peakBytes = 0;
  std::vector<Span> spans;
};

}  // namespace fuseq::gpu
