#include "gpu/sort/host_runs.h"

#include <algorithm>

namespace fuseq::gpu {
namespace {

template <typename Visit>
void forEachString(const StagePlan& plan, uint8_t* records, size_t count, Visit visit) {
  for (size_t offset : plan.stringOffsets) {
    for (size_t i = 0; i < count; i++) visit(*reinterpret_cast<Text*>(records + i * plan.recordBytes + offset));
  }
}

}  // namespace

HostRuns::HostRuns(const StageSetup& setup) : setup_(setup), plan_(setup.stage.plan()), order_(plan_.keys) {}

void HostRuns::add(Lane& lane, const Stretch& sorted) {
  Budget& budget = setup_.stage.options().budget;
  Run run{Buffer(budget, sorted.count * plan_.recordBytes), {}, sorted.count};
  size_t usualCount = mostBytesMoved() / 2 / (plan_.recordBytes + sorted.stringBytes / sorted.count) + 1;
  for (size_t done = 0; done < sorted.count;) {
    Stretch part = measure(lane, sorted.entries + done * SORT_ENTRY_BYTES, std::min(usualCount, sorted.count - done));
    while (part.count > 1 && part.stringBytes > mostBytesMoved()) part = measure(lane, part.entries, part.count / 2);
    Segment packed = pack(lane, part);
    size_t recordBytes = part.count * plan_.recordBytes;
    PinnedBuffer pinned = lane.download(packed.memory.address(), recordBytes + part.stringBytes);
    uint8_t* strings = run.strings.emplace_back(budget, part.stringBytes + STRING_PADDING).data();
    lane.wait();
    memcpy(recordOf(run, done), pinned.data(), recordBytes);
    memcpy(strings, pinned.data() + recordBytes, part.stringBytes);
    forEachString(plan_, recordOf(run, done), part.count, [&](Text& text) {
      text.bytes = strings + (reinterpret_cast<DeviceAddress>(text.bytes) - packed.memory.address() - recordBytes);
    });
    done += part.count;
  }
  runs_.push_back(std::move(run));
}

// Takes at most `step` records of each run: those up to the first at which any run has had that many.
HostRuns::Cut HostRuns::cutAfter(const std::vector<size_t>& begins, size_t step) const {
  const uint8_t* last = nullptr;
  for (size_t i = 0; i < runs_.size(); i++) {
    if (begins[i] + step > runs_[i].count) continue;
    const uint8_t* record = recordOf(runs_[i], begins[i] + step - 1);
    if (!last || order_.isBefore(record, last)) last = record;
  }
  Cut cut{begins, {}};
  for (size_t i = 0; i < runs_.size(); i++) {
    size_t low = begins[i], high = std::min(low + step, runs_[i].count);
    while (low < high) {
      size_t middle = (low + high) / 2;
      last&& order_.isBefore(last, recordOf(runs_[i], middle)) ? high = middle : low = middle + 1;
    }
    cut.ends.push_back(low);
    cut.count += low - begins[i];
    forEachString(plan_, recordOf(runs_[i], begins[i]), low - begins[i],
                  [&](Text& text) { cut.stringBytes += text.length; });
  }
  return cut;
}

HostRuns::Cut HostRuns::chooseRange() const {
  Cut range;
  for (const Run& run : runs_) range.begins.push_back(run.taken);
  range.ends = range.begins;
  size_t half = mostBytesMoved() / 2;
  size_t step = half / sortingBytes(plan_, runs_.size(), 0) + 1;
  while (sortingBytes(plan_, range.count, range.stringBytes) <= half) {
    Cut more = cutAfter(range.ends, step);
    if (more.count == 0) break;
    if (step > 1 && sortingBytes(plan_, more.count, more.stringBytes) > half) {
      step /= 2;
      continue;
    }
    range.ends = std::move(more.ends);
    range.count += more.count;
    range.stringBytes += more.stringBytes;
  }
  return range;
}

Segment HostRuns::takeRange(Lane& lane) {
  Cut range = chooseRange();
  size_t recordBytes = range.count * plan_.recordBytes, bytes = recordBytes + range.stringBytes;
  DeviceBuffer memory(lane.session, bytes + STRING_PADDING);
  PinnedBuffer pinned(lane.session, bytes);
  void* next = pinned.data();
  for (size_t i = 0; i < runs_.size(); i++) {
    next = mempcpy(next, recordOf(runs_[i], range.begins[i]), (range.ends[i] - range.begins[i]) * plan_.recordBytes);
    runs_[i].taken = range.ends[i];
  }
  size_t offset = recordBytes;
  forEachString(plan_, pinned.data(), range.count, [&](Text& text) {
    memcpy(pinned.data() + offset, text.bytes, text.length);
    text.bytes = reinterpret_cast<const uint8_t*>(memory.address() + std::exchange(offset, offset + text.length));
  });
  lane.stream().upload(memory.address(), pinned.data(), bytes);
  std::erase_if(runs_, [](const Run& run) { return run.taken == run.count; });
  return {std::move(memory), range.count, range.stringBytes};
}

}  // namespace fuseq::gpu
