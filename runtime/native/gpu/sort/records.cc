#include "gpu/sort/records.h"

namespace fuseq::gpu {
namespace {

Segment packFrom(Lane& lane, const Stretch& stretch, DeviceAddress records) {
  size_t recordBytes = stretch.count * lane.setup.stage.plan().recordBytes;
  DeviceBuffer memory(lane.session, recordBytes + stretch.stringBytes + STRING_PADDING);
  DeviceBuffer counters = newCounters(lane);
  lane.launch("Pack", lane.gridFor(recordBytes / 8),
              {stretch.entries, records, stretch.count, memory.address(), counters.address()});
  return {std::move(memory), stretch.count, stretch.stringBytes};
}

}  // namespace

DeviceBuffer newCounters(Lane& lane) {
  DeviceBuffer counters(lane.session, 8 * SORT_COUNTERS);
  lane.stream().fill(counters.address(), 0, 8 * SORT_COUNTERS);
  return counters;
}

DeviceBuffer sortRecords(Lane& lane, const std::vector<Segment>& segments, size_t kept) {
  size_t count = 0;
  for (const Segment& segment : segments) count += segment.count;
  DeviceBuffer entries(lane.session, count * SORT_ENTRY_BYTES), spare;
  DeviceAddress next = entries.address();
  for (const Segment& segment : segments) {
    lane.launch("ListRecords", lane.gridFor(segment.count), {segment.memory.address(), segment.count, next});
    next += segment.count * SORT_ENTRY_BYTES;
  }
  Grid grid = lane.gridFor((count + SORT_TILE_ENTRIES - 1) / SORT_TILE_ENTRIES * TILE_ROWS);
  lane.launch("SortTiles", grid, {entries.address(), count});
  for (size_t width = SORT_TILE_ENTRIES; width < count; width *= 2) {
    spare.reserve(lane.session, count * SORT_ENTRY_BYTES);
    lane.launch("MergeRuns", grid, {entries.address(), spare.address(), count, width, kept});
    std::swap(entries, spare);
  }
  return entries;
}

Stretch measure(Lane& lane, DeviceAddress entries, size_t count) {
  if (lane.setup.stage.plan().stringOffsets.empty()) return {entries, count, 0};
  DeviceBuffer counters = newCounters(lane);
  lane.launch("MeasureStrings", lane.gridFor(count), {entries, count, counters.address()});
  PinnedBuffer counted = lane.download(counters.address(), 8 * SORT_COUNTERS);
  lane.wait();
  return {entries, count, counted.data<size_t>()[SORT_COUNTED_BYTES]};
}

Segment pack(Lane& lane, const Stretch& stretch) { return packFrom(lane, stretch, 0); }

Segment pack(Lane& lane, const Segment& loose) {
  return packFrom(lane, {0, loose.count, loose.stringBytes}, loose.memory.address());
}

}  // namespace fuseq::gpu
