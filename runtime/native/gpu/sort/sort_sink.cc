// Records gather on the device, and are sorted once at the end. Under a limit they are cut back to the first whenever
// they are twice as many, and when they outgrow the device they leave it as a sorted run.

#include "gpu/sort/sort_sink.h"

#include "gpu/sort/host_runs.h"

namespace fuseq::gpu {
namespace {

class SortSink final : public DeviceSink {
 public:
  explicit SortSink(const StageSetup& setup)
      : setup_(setup), plan_(setup.stage.plan()), limit_(setup.stage.options().limit), runs_(setup) {}

  Settle consume(Lane& lane, const Rows& rows) override {
    struct Appended {
      DeviceBuffer records;
      PinnedBuffer counted{};
    };
    auto appended = std::make_shared<Appended>(Appended{{lane.session, rows.count * plan_.recordBytes}});
    DeviceBuffer counters = newCounters(lane);
    lane.launchOver("Append", rows, {appended->records.address(), counters.address(), cutoff_.load()});
    appended->counted = lane.download(counters.address(), 8 * SORT_COUNTERS);
    return [this, &lane, appended] {
      const size_t* counted = appended->counted.data<size_t>();
      if (counted[SORT_COUNTED_RECORDS] == 0) return;
      add(lane, {std::move(appended->records), counted[SORT_COUNTED_RECORDS], counted[SORT_COUNTED_BYTES]});
    };
  }

  Rows finish(Lane& lane) override {
    if (!runs_.isEmpty()) {
      if (count_ > 0) shrink(lane, false);
      hold(runs_.takeRange(lane));
    }
    if (count_ == 0) return {};
    size_t kept = std::min(count_, limit_);
    DeviceBuffer entries = sortRecords(lane, segments_, kept);
    Words words = {entries.address()};
    auto owner = std::make_shared<std::pair<DeviceBuffer, std::vector<Segment>>>(std::move(entries), release());
    return {static_cast<int64_t>(kept), std::move(words), 0, std::move(owner)};
  }

  bool hasMore() const override { return !runs_.isEmpty(); }

 private:
  // The strings of `loose` last only until this returns.
  void add(Lane& lane, Segment loose) {
    std::lock_guard lock(mutex_);
    bool fits = sortingBytes(plan_, count_ + loose.count, stringBytes_ + loose.stringBytes) <= room();
    bool hasSurplus = (count_ + loose.count) / 2 >= limit_;
    bool isWasteful = loose.count * plan_.recordBytes < loose.memory.size() / 4 * 3;
    if (hasSurplus || !fits) {
      hold(std::move(loose));
      shrink(lane, hasSurplus);
    } else if (isWasteful || !plan_.stringOffsets.empty()) {
      hold(pack(lane, loose));
      lane.wait();
    } else {
      hold(std::move(loose));
    }
  }

  // Other stages hold memory too, and to shrink takes some more.
  size_t room() const {
    Session& session = setup_.run.session;
    return std::min(session.memoryLimit() / 3, (count_ * plan_.recordBytes + stringBytes_ + session.memoryLeft()) / 2);
  }

  // Sorts what is held, and keeps what the limit wants of it: on the device if it may, and else on the host.
  void shrink(Lane& lane, bool mayStay) {
    size_t mostBytes = room() / 2;
    DeviceBuffer entries = sortRecords(lane, segments_, std::min(count_, limit_));
    Stretch first =
        count_ > limit_ ? measure(lane, entries.address(), limit_) : Stretch{entries.address(), count_, stringBytes_};
    PinnedBuffer lastWord = lane.download(first.entries + (first.count - 1) * SORT_ENTRY_BYTES, 8);
    std::vector<Segment> sorted = release();
    if (mayStay && sortingBytes(plan_, first.count, first.stringBytes) <= mostBytes) {
      hold(pack(lane, first));
    } else {
      runs_.add(lane, first);
    }
    lane.wait();
    if (first.count == limit_) cutoff_ = std::min(cutoff_.load(), *lastWord.data<uint64_t>());
  }

  void hold(Segment segment) {
    count_ += segment.count;
    stringBytes_ += segment.stringBytes;
    segments_.push_back(std::move(segment));
  }

  std::vector<Segment> release() {
    count_ = stringBytes_ = 0;
    return std::exchange(segments_, {});
  }

  const StageSetup& setup_;
  const StagePlan& plan_;
  const size_t limit_;
  // A row whose first key word is above this cannot be among the first.
  std::atomic<uint64_t> cutoff_{UINT64_MAX};
  // Guards the rest. Whoever frees it has waited for the kernels that write the segments.
  std::mutex mutex_;
  std::vector<Segment> segments_;
  size_t count_ = 0;
  size_t stringBytes_ = 0;
  HostRuns runs_;
};

}  // namespace

std::unique_ptr<DeviceSink> makeSortSink(const StageSetup& setup) { return std::make_unique<SortSink>(setup); }

}  // namespace fuseq::gpu
