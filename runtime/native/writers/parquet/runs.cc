#include "writers/parquet/runs.h"

#include "writers/parquet/thrift.h"

namespace fuseq::parquet_writer {
namespace {

// Bits are packed for this many values at a time.
constexpr size_t kGroup = 8;

template <typename T>
void packGroup(const T* values, int width, uint8_t* out) {
  auto half = [=](const T* four) {
    return (four[0] | uint64_t{four[1]} << width) | (four[2] | uint64_t{four[3]} << width) << 2 * width;
  };
  unsigned __int128 bits = half(values) | static_cast<unsigned __int128>(half(values + 4)) << 4 * width;
  memcpy(out, &bits, sizeof bits);
}

template <typename T>
void encodePacked(std::span<const T> values, int width, ByteBuffer& out) {
  // The most that a header of one byte can count, and that other writers make.
  constexpr size_t kLongestRun = 63 * kGroup;
  while (!values.empty()) {
    size_t count = std::min(values.size(), kLongestRun), groups = (count + kGroup - 1) / kGroup;
    uint8_t* next = out.extend(1 + groups * width);
    *next++ = groups << 1 | 1;
    for (size_t at = 0; at + kGroup <= count; at += kGroup, next += width) packGroup(&values[at], width, next);
    if (size_t rest = count % kGroup) {
      T last[kGroup] = {};
      memcpy(last, &values[count - rest], rest * sizeof(T));
      packGroup(last, width, next);
    }
    values = values.subspan(count);
  }
}

}  // namespace

void encodeRepeat(uint16_t value, size_t count, int width, ByteBuffer& out) {
  putVarint(count << 1, [&](uint8_t byte) { out.put(byte); });
  out.append(rawBytes(value).substr(0, (width + 7) / 8));
}

template <typename T>
void encodeRuns(std::span<const T> values, int width, ByteBuffer& out) {
  // A shorter run saves next to nothing, and slows a reader down.
  size_t shortestRun = std::max<size_t>(2 * kGroup, 64 / width);
  size_t packedFrom = 0;
  for (size_t at = 0; at + shortestRun <= values.size();) {
    size_t end = at;
    if (memcmp(&values[at], &values[at + 1], kGroup * sizeof(T)) == 0) {
      for (end += kGroup; end < values.size() && values[end] == values[at];) end++;
    }
    if (end - at < shortestRun) {
      at += kGroup;
      continue;
    }
    encodePacked(values.subspan(packedFrom, at - packedFrom), width, out);
    encodeRepeat(values[at], end - at, width, out);
    packedFrom = at = end;
  }
  encodePacked(values.subspan(packedFrom), width, out);
}

template void encodeRuns(std::span<const uint8_t>, int, ByteBuffer&);
template void encodeRuns(std::span<const uint16_t>, int, ByteBuffer&);

}  // namespace fuseq::parquet_writer
