// Deals a stage's morsels out to flights, and publishes what they give in order. Each phase starts flights on the
// free lanes and then settles the oldest, so half of the lanes stay busy between phases, even with one thread.

#include "gpu/device_stage.h"

#include "gpu/flight.h"
#include "stage.h"

namespace fuseq::gpu {
namespace {

constexpr size_t kFewestLanes = 4;
constexpr size_t kMostLanes = 16;
// Fewer rows are not worth a chunk of their own. Under a limit, chunks start at this size and double.
constexpr int64_t kSmallChunkRows = 1 << 14;

size_t lanesFor(const DeviceRun& run, const Stage& stage) {
  return run.options.tuning.streams.value_or(std::clamp(2 * stage.options().threads, kFewestLanes, kMostLanes));
}

class DeviceStage final : public Offload {
 public:
  DeviceStage(DeviceRun& run, Stage& stage, const StageSpec& spec)
      : setup_{run, stage, spec, lanesFor(run, stage)},
        stage_(stage),
        packing_{stage.plan().inputs, spec.reads},
        sink_(spec.sink.kind == "collect" ? nullptr : makeDeviceSink(setup_)) {}

  std::unique_ptr<Supply> makeJoinSupply(std::deque<Stage>& stages) override {
    auto join = makeDeviceJoin(setup_, stages);
    join_ = join.get();
    return join;
  }

  std::optional<Phase> nextPhase(std::deque<Morsel>& morsels, InputState input) override {
    if (!setup_.run.isOpen()) return phaseOf({[this](Worker&) { setup_.run.open(); }});
    land();
    if (stage_.rowsWanted() == 0) return std::nullopt;
    size_t earlier = flights_.size();
    std::vector<Task> tasks;
    if (!morsels.empty()) {
      for (int64_t rows = rowsPerFlight(morsels); !morsels.empty() && flights_.size() < setup_.lanes;)
        tasks.push_back(startInput(morsels, rows));
    } else if (input == InputState::ended) {
      startEnding(tasks);
      if (step_ == Step::output && flights_.empty()) return sink_->nextHostPhase();
    }
    // Rows that could come out are not held back while the stage waits for input, which may depend on them.
    bool getsMore = !morsels.empty() || input == InputState::moreAtHand || (input == InputState::moreToAsk && sink_) ||
                    recordsSent_ < records_.count;
    size_t staying = getsMore ? setup_.lanes / 2 : 0;
    for (size_t i = 0; i < earlier && i + staying < flights_.size(); i++)
      tasks.push_back(taskOf(flights_[i], [this](Flight& flight) { flight.settle(plentyRows_); }));
    return tasks.empty() ? std::nullopt : std::optional(phaseOf(std::move(tasks)));
  }

 private:
  using Task = std::function<void(Worker&)>;
  enum class Step { input, rest, output };

  // Its tasks wait for the device, so they stay off the calling thread.
  static Phase phaseOf(std::vector<Task> tasks) {
    return {tasks.size(), INT32_MAX, [tasks](Worker& worker, size_t task) { tasks[task](worker); }, false};
  }

  // A failure waits for its turn, as the rows before it may be enough or may fail too.
  Task taskOf(Flight& flight, std::function<void(Flight&)> work) {
    return [this, &flight, work](Worker& worker) {
      try {
        flight.lane->attach(worker);
        work(flight);
      } catch (...) {
        flight.failure = currentFailure();
      }
      if (!flight.failure && !flight.hasEnough()) return;
      for (size_t later = flights_.size() - 1; &flights_[later] != &flight; later--) flights_[later].lane->stop();
    };
  }

  void land() {
    while (!flights_.empty()) {
      Flight& flight = flights_.front();
      for (BatchPtr& batch : std::exchange(flight.ready, {})) stage_.publish(std::move(batch));
      flight.readyRows = 0;
      if (!flight.isOver() || stage_.rowsWanted() == 0) return;
      if (flight.failure) throw *flight.failure;
      stage_.countDone(flight.inputRows);
      idleLanes_.push_back(std::move(flight.lane));
      flights_.pop_front();
    }
  }

  Flight& addFlight() {
    if (idleLanes_.empty()) idleLanes_.push_back(std::make_unique<Lane>(setup_));
    Route route = step_ == Step::output ? Route{"EvaluateOutput", setup_.spec.stagedOutputBytes, nullptr, "Output"}
                                        : Route{"EvaluateInput", setup_.spec.stagedInputBytes, sink_.get(), "Collect"};
    Flight& flight = flights_.emplace_back(std::move(idleLanes_.back()), route, stage_.rowsWanted());
    idleLanes_.pop_back();
    return flight;
  }

  const Packing& packing() const { return join_ ? join_->probedColumns() : packing_; }

  ChunkLimits inputLimits() const {
    size_t kept = sink_ ? stage_.plan().recordBytes : 2 * Collector::rowBytes(stage_.plan().outputs);
    return setup_.limitsFor(packing().rowBytes() + setup_.spec.stagedInputBytes + kept);
  }

  // Input that would fit one chunk is still spread over the lanes, so that its copies and kernels overlap.
  int64_t rowsPerFlight(const std::deque<Morsel>& morsels) {
    int64_t rows = 0, most = plentyRows_ = inputLimits().rows;
    int64_t enough = most * setup_.lanes;
    for (size_t i = 0; i < morsels.size() && rows < enough; i++) rows += morsels[i].rows;
    rowsSpread_ = std::max(rowsSpread_, rows / static_cast<int64_t>(setup_.lanes));
    if (!sink_ && stage_.options().limit != INT64_MAX) most = ramp_ = std::min(2 * ramp_, most);
    return std::min(most, std::max(rowsSpread_ + TILE_ROWS, 4 * kSmallChunkRows));
  }

  Task startInput(std::deque<Morsel>& morsels, int64_t mostRows) {
    Flight& flight = addFlight();
    std::vector<Morsel> taken;
    while (!morsels.empty() && flight.inputRows < mostRows) {
      Morsel& next = morsels.front();
      int64_t rows = next.piece ? next.rows : std::min(next.rows, mostRows - flight.inputRows);
      if (flight.inputRows + rows > mostRows && !taken.empty()) break;
      taken.emplace_back(next).rows = rows;
      flight.inputRows += rows;
      next.start += rows;
      next.position += rows;
      if ((next.rows -= rows) == 0) morsels.pop_front();
    }
    return taskOf(flight, [this, taken](Flight& flight) mutable { upload(flight, taken); });
  }

  void upload(Flight& flight, std::span<Morsel> morsels) {
    Lane& lane = *flight.lane;
    auto take = [&](ChunkPtr chunk) {
      if (flight.hasEnough()) return false;
      join_ ? flight.start(join_->probe(lane, std::move(chunk))) : flight.start(Rows::of(chunk));
      return true;
    };
    // One chunk of a join may give any number of rows, so the next does not wait for them all.
    auto makeRoom = [&] {
      flight.settle(join_ ? plentyRows_ : INT64_MAX);
      if (!flight.isOver()) lane.wait();
    };
    ChunkPacker packer(lane, packing(), inputLimits(), dictionaries_, {makeRoom, take});
    try {
      packer.pack(morsels, join_ ? nullptr : &stage_.sourceOf(lane.worker()), !join_ && stage_.plan().takesFilters);
    } catch (Failure& failure) {
      if (failure.kind == Failure::Kind::input) flight.settle();
      throw;
    }
    stage_.progress.read += flight.inputRows;
  }

  // Each step starts when all the flights of the one before have landed.
  void startEnding(std::vector<Task>& tasks) {
    if (step_ == Step::input && flights_.empty()) {
      step_ = Step::rest;
      plentyRows_ =
          setup_.limitsFor(2 * Collector::rowBytes(stage_.plan().outputs) + setup_.spec.stagedOutputBytes).rows;
      if (join_)
        tasks.push_back(taskOf(addFlight(), [this](Flight& flight) { flight.start(join_->rest(*flight.lane)); }));
    }
    if (flights_.empty() && sink_ && (step_ == Step::rest || (recordsSent_ == records_.count && sink_->hasMore()))) {
      step_ = Step::output;
      records_ = {};
      recordsSent_ = 0;
      tasks.push_back(taskOf(addFlight(), [this](Flight& flight) {
        records_ = sink_->finish(*flight.lane);
        flight.lane->finish();
      }));
    }
    while (recordsSent_ < records_.count && flights_.size() < setup_.lanes) {
      Rows slice = records_.slice(recordsSent_, std::min(plentyRows_, records_.count - recordsSent_));
      recordsSent_ += slice.count;
      tasks.push_back(taskOf(addFlight(), [slice](Flight& flight) { flight.start(slice); }));
    }
  }

  const StageSetup setup_;
  Stage& stage_;
  const Packing packing_;
  const std::unique_ptr<DeviceSink> sink_;
  DeviceJoin* join_ = nullptr;
  Dictionaries dictionaries_;
  Step step_ = Step::input;
  Rows records_;
  int64_t recordsSent_ = 0;
  int64_t plentyRows_ = 0;
  int64_t rowsSpread_ = 0;
  int64_t ramp_ = kSmallChunkRows / 2;
  std::vector<std::unique_ptr<Lane>> idleLanes_;
  std::deque<Flight> flights_;
};

}  // namespace

std::unique_ptr<Offload> makeDeviceStage(DeviceRun& run, Stage& stage, const StageSpec& spec) {
  return std::make_unique<DeviceStage>(run, stage, spec);
}

}  // namespace fuseq::gpu
