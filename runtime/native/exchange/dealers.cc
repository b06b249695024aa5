#include "exchange/dealers.h"

#include "exchange/ranges.h"

namespace fuseq {
namespace {

class Whole final : public BlobDealer {
 public:
  explicit Whole(RowSplitter::Take take) : take_(std::move(take)) {}
  void add(const BatchPtr& batch) override { take_(0, batch); }

 private:
  const RowSplitter::Take take_;
};

class Splitting final : public BlobDealer {
 public:
  using Deal = std::function<void(RowSplitter&, const Morsel&)>;

  Splitting(const DealerSetup& setup, Deal deal)
      : splitter_(setup.budget, setup.types, setup.parts, batchBytes(setup.parts), setup.take),
        deal_(std::move(deal)) {}
  void add(const BatchPtr& batch) override { deal_(splitter_, {batch, 0, batch->rows, 0}); }
  void finish() override { splitter_.flush(); }

 private:
  // Every part has a batch open.
  static size_t batchBytes(size_t parts) { return std::clamp<size_t>((32 << 20) / parts, 4 << 10, 1 << 20); }

  RowSplitter splitter_;
  const Deal deal_;
};

// Gives a few states, once it has seen all.
class Choosing final : public BlobDealer {
 public:
  Choosing(const DealerSetup& setup, std::function<void(const Morsel&)> see,
           std::function<std::vector<BatchPtr>()> choose)
      : take_(setup.take), see_(std::move(see)), choose_(std::move(choose)) {}
  void add(const BatchPtr& batch) override { see_({batch, 0, batch->rows, 0}); }
  void finish() override {
    for (BatchPtr& batch : choose_()) take_(0, std::move(batch));
  }

 private:
  const RowSplitter::Take take_;
  const std::function<void(const Morsel&)> see_;
  const std::function<std::vector<BatchPtr>()> choose_;
};

}  // namespace

std::unique_ptr<BlobDealer> dealWhole(const DealerSetup& setup) { return std::make_unique<Whole>(setup.take); }

std::unique_ptr<BlobDealer> dealByHash(const DealerSetup& setup, std::vector<size_t> keys, uint64_t salt) {
  return std::make_unique<Splitting>(
      setup, [=](RowSplitter& splitter, const Morsel& morsel) { splitter.addByKeys(morsel, keys, salt); });
}

std::unique_ptr<BlobDealer> dealByPosition(const DealerSetup& setup, std::vector<int64_t> starts) {
  size_t column = setup.types.size() - 1;
  RowSplitter::Choose choose = [=](RowReader& reader, int64_t, int64_t count, uint32_t* parts) {
    auto* positions = static_cast<const int64_t*>(reader[column].values({nullptr, count}));
    for (int64_t i = 0; i < count; i++)
      parts[i] = std::upper_bound(starts.begin() + 1, starts.end(), positions[i]) - starts.begin() - 1;
  };
  return std::make_unique<Splitting>(
      setup, [=](RowSplitter& splitter, const Morsel& morsel) { splitter.add(morsel, choose); });
}

std::unique_ptr<BlobDealer> dealSample(const DealerSetup& setup, int64_t rows) {
  auto sample = std::make_shared<StateSample>(setup.budget, rows);
  return std::make_unique<Choosing>(
      setup, [=](const Morsel& states) { sample->add(states); }, [=] { return sample->finish(); });
}

std::unique_ptr<BlobDealer> dealSplitters(const DealerSetup& setup, size_t parts) {
  auto ranges = std::make_shared<StateRanges>(setup.budget, setup.plan);
  return std::make_unique<Choosing>(
      setup, [=](const Morsel& states) { ranges->add(states); }, [=] { return ranges->chooseSplitters(parts); });
}

std::unique_ptr<BlobDealer> dealByRange(const DealerSetup& setup, std::vector<BatchPtr> splitters) {
  auto ranges = std::make_shared<StateRanges>(setup.budget, setup.plan);
  for (const BatchPtr& batch : splitters) ranges->add({batch, 0, batch->rows, 0});
  return std::make_unique<Splitting>(setup, [=](RowSplitter& splitter, const Morsel& states) {
    splitter.add(states, [&](RowReader&, int64_t offset, int64_t count, uint32_t* parts) {
      ranges->findRanges({states.batch, states.start + offset, count, 0}, parts);
    });
  });
}

}  // namespace fuseq
