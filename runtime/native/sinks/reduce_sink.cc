#include "sinks/heavy_groups.h"
#include "sinks/spilled_groups.h"
#include "sinks/state_decoder.h"

namespace fuseq {
namespace {

// The one record of a thread. Generated code reaches this as its arena.
class Reduction : public RecordHeap {
 public:
  Reduction(const SinkSetup& setup, const RecordShape& shape, SpilledGroups& spilled, Worker& worker)
      : RecordHeap(setup, shape, worker),
        record(setup.budget, shape.bytes + kApart, true),
        plan_(setup.plan),
        spilled_(spilled),
        empty_(setup, shape, worker) {
    worker.state = record.data();
    plan_.initialize(&worker);
  }

  // Comes before each block.
  void review(Worker& worker) {
    if (isLittered(0)) sweep([&](const auto& visit) { visit(record.data()); });
    if (!isPressed(0, 0)) return;
    spill(worker);
    plan_.initialize(&worker);
  }

  void spill(Worker& worker) {
    SpilledGroups::Writer writer(spilled_, worker, empty_.data());
    writer.add(record.data());
    writer.finish();
    release();
  }

  Buffer record;

 private:
  // Keeps the records of two threads out of one cache line.
  static constexpr size_t kApart = 64;
  const StagePlan& plan_;
  SpilledGroups& spilled_;
  const EmptyRecord empty_;
};

class ReduceSink : public Sink {
 public:
  explicit ReduceSink(const SinkSetup& setup)
      : setup_(setup), shape_(setup.plan), spilled_(setup_, shape_), partials_(setup.threads), heavy_(setup_) {
    steps_.then([this] { return mergeOrSpill(); });
    steps_.thenAll([this] { return spills_ ? spilled_.nextPhase() : heavy_.nextPhase(); });
  }

  void attach(Worker& worker) override {
    Reduction& own = partials_.of(worker, setup_, shape_, spilled_, worker);
    worker.state = own.record.data();
    own.attach();
  }

  void absorb(Worker& worker, const Morsel& morsel) override {
    StateDecoder(setup_, shape_, worker).absorb(StateReader(morsel), 0, [&](int64_t) { fq_reviewReduction(&worker); });
  }

  std::optional<Phase> nextPhase() override { return steps_.next(); }

 private:
  Phase mergeOrSpill() {
    std::vector<Reduction*> all = partials_.all();
    size_t heapBytes = 0;
    for (const Reduction* partial : all) heapBytes += partial->held();
    spills_ = spilled_.areNeeded(heapBytes);
    if (spills_)
      return quietPhase(all.size(), blockingWork(0), [all](Worker& worker, size_t task) { all[task]->spill(worker); });
    constexpr size_t kBytesPerRow = 8;
    int64_t work = 1 + (setup_.share.givesStates ? heapBytes / kBytesPerRow : 0);
    return {1, work, [this](Worker& worker, size_t) { mergeAndEmit(worker); }};
  }

  void mergeAndEmit(Worker& worker) {
    Buffer total(setup_.budget, shape_.bytes + STRING_PADDING, true);
    worker.state = total.data();
    setup_.plan.initialize(&worker);
    for (const Reduction* partial : partials_.all()) {
      const uint8_t* record = partial->record.data();
      setup_.plan.merge(&worker, &record, 1);
    }
    const uint8_t* record = total.data();
    if (setup_.share.givesStates) return giveStates(setup_, shape_, worker, {&record, 1});
    heavy_.emitOrHold(worker, {&record, 1});
  }

  const SinkSetup setup_;
  const RecordShape shape_;
  SpilledGroups spilled_;
  Partials<Reduction> partials_;
  HeavyGroups heavy_;
  Steps steps_;
  bool spills_ = false;
};

}  // namespace

std::unique_ptr<Sink> makeReduceSink(const SinkSetup& setup) { return std::make_unique<ReduceSink>(setup); }

}  // namespace fuseq

void fq_reviewReduction(Context* context) {
  using namespace fuseq;
  static_cast<Reduction*>(static_cast<Arena*>(context->strings))->review(*static_cast<Worker*>(context));
}
