#include "sinks/heavy_groups.h"

namespace fuseq {
namespace {

struct Reduction {
  Reduction(const SinkSetup& setup, Worker& worker)
      : record(setup.budget, setup.plan.recordBytes + kApart), strings(setup.budget) {
    worker.state = record.data();
    setup.plan.initialize(&worker);
  }

  // Keeps the records of two threads out of one cache line.
  static constexpr size_t kApart = 64;
  Buffer record;
  Arena strings;
};

class ReduceSink : public Sink {
 public:
  explicit ReduceSink(const SinkSetup& setup) : setup_(setup), partials_(setup.threads), heavy_(setup_) {}

  void attach(Worker& worker) override {
    Reduction& own = partials_.of(worker, setup_, worker);
    worker.state = own.record.data();
    worker.strings = &own.strings;
  }

  std::optional<Phase> nextPhase() override {
    if (std::exchange(merged_, true)) return heavy_.nextPhase();
    return Phase{1, 1, [this](Worker& worker, size_t) { mergeAndEmit(worker); }};
  }

 private:
  void mergeAndEmit(Worker& worker) {
    Reduction total(setup_, worker);
    for (const Reduction* partial : partials_.all()) {
      const uint8_t* record = partial->record.data();
      setup_.plan.merge(&worker, &record, 1);
    }
    const uint8_t* record = total.record.data();
    heavy_.emitOrHold(worker, {&record, 1});
  }

  const SinkSetup setup_;
  Partials<Reduction> partials_;
  HeavyGroups heavy_;
  bool merged_ = false;
};

}  // namespace

std::unique_ptr<Sink> makeReduceSink(const SinkSetup& setup) { return std::make_unique<ReduceSink>(setup); }

}  // namespace fuseq
