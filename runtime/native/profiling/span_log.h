#pragma once

#include <cstdint>
#include <vector>

namespace fuseq {

// See Span in the runtime's TypeScript. Times are nanoseconds.
struct TimeSpan {
  const char* activity;
  // Or -1.
  int64_t stage;
  int64_t start, end;
  const char* kernel = nullptr;
  int64_t count = 1;
  int64_t busy = end - start;
};

// The spans of one thread or stream, in order. Whenever there are too many, neighbours are merged.
class alignas(64) SpanLog {
 public:
  void add(TimeSpan span);
  const std::vector<TimeSpan>& spans() const { return spans_; }

 private:
  void append(const TimeSpan& span);

  std::vector<TimeSpan> spans_;
  // Spans are merged as long as they cover no more time than this.
  int64_t grain_ = -1;
};

}  // namespace fuseq
