#pragma once

#include <bit>
#include <cstdint>
#include <vector>

namespace fuseq {

// Reads a sink's settings in the order that the compiler lists them.
class SettingsReader {
 public:
  explicit SettingsReader(const std::vector<int64_t>& settings) : settings_(settings) {}

  bool hasMore() const { return next_ < settings_.size(); }
  size_t integer() { return settings_.at(next_++); }
  double fraction() {
    uint64_t low = integer();
    return std::bit_cast<double>(integer() << 32 | low);
  }

 private:
  const std::vector<int64_t>& settings_;
  size_t next_ = 0;
};

}  // namespace fuseq
