// Cuts the work of a chunk into launches of the stage's fused kernel: see codegen-gpu/join/index.ts.

#include "gpu/join/join_probe.h"

#include "abi_gpu_join.h"

namespace fuseq::gpu {
namespace {

// Which rows of a side are given, if they are given one by one.
uint64_t givenOf(JoinKind kind, size_t side) {
  if (kind == JoinKind::inner || (kind == JoinKind::left && side == 1)) return JOIN_GIVES_MATCHED;
  if (kind != JoinKind::full && side == 1) return 0;
  if (kind == JoinKind::semi) return JOIN_GIVES_MATCHED;
  return kind == JoinKind::anti ? JOIN_GIVES_UNMATCHED : JOIN_GIVES_MATCHED | JOIN_GIVES_UNMATCHED;
}

class JoinProbe final : public Probe {
 public:
  JoinProbe(Probing& probing, ChunkPtr chunk) : probing_(probing), chunk_(std::move(chunk)) {}

  void plan(uint64_t step, uint64_t gives, int64_t count) { steps_.push_back({step, gives, count}); }

  // Queues what tells how many pairs there are.
  void countPairs(Lane& lane, bool marksRows) {
    uint64_t rows = chunk_->rows, tiles = tilesOf(rows);
    starts_ = {lane.session, 4 * rows};
    before_ = {lane.session, 8 * rows};
    sums_ = {lane.session, 8 * (tiles + 2)};
    marks_ = {lane.session, marksRows * rows};
    lane.stream().fill(marks_.address(), 0, marksRows * rows);
    DeviceAddress total = sums_.address() + 8 * (tiles + 1);
    lane.launch("JoinCount", lane.gridFor(rows), words());
    lane.launchShared("SumTiles", {1, TILE_ROWS}, {sums_.address(), tiles, total});
    pairs_ = lane.download(total, 8);
  }

  std::optional<Rows> next(Lane& lane) override {
    if (pairs_.size() > 0) {
      lane.wait();
      steps_.push_front({JOIN_PAIRS, JOIN_GIVES_MATCHED, *std::exchange(pairs_, {}).data<int64_t>()});
    }
    while (!steps_.empty() && steps_[0].done == steps_[0].count) steps_.pop_front();
    if (steps_.empty()) return std::nullopt;

    Step& step = steps_[0];
    int64_t first = step.done;
    int64_t count = std::min(step.count - first, std::max(probing_.pieceRows, chunk_->rows));
    step.done += count;
    found_.reserve(lane.session, 8 * count);
    Words all = words();
    all.insert(all.end(), {step.kind, step.gives, static_cast<uint64_t>(first), probing_.builtMarks.address(),
                           marks_.address(), found_.address()});
    int64_t position = probing_.plan.ordered ? chunk_->firstRow + first : probing_.nextPosition.fetch_add(count);
    return Rows{count, std::move(all), position, chunk_};
  }

 private:
  struct Step {
    uint64_t kind;
    uint64_t gives;
    int64_t count;
    int64_t done = 0;
  };

  // INDEX_WORDS, then PAIR_WORDS.
  Words words() const {
    Words all = probing_.index.words(chunk_->table);
    all.insert(all.end(), {static_cast<uint64_t>(chunk_->rows), starts_.address(), before_.address(), sums_.address()});
    return all;
  }

  Probing& probing_;
  const ChunkPtr chunk_;
  std::deque<Step> steps_;
  DeviceBuffer starts_, before_, sums_, marks_, found_;
  PinnedBuffer pairs_;
};

}  // namespace

std::unique_ptr<Probe> probeChunk(Lane& lane, Probing& probing, ChunkPtr chunk) {
  int64_t rows = chunk->rows;
  uint64_t gives = givenOf(probing.plan.kind, 1 - probing.builtSide);
  auto probe = std::make_unique<JoinProbe>(probing, std::move(chunk));
  if (!givesPairs(probing.plan) || !probing.index.hasLists()) {
    probe->plan(JOIN_PROBED_ROWS, gives, rows);
    return probe;
  }
  probe->countPairs(lane, gives & JOIN_GIVES_UNMATCHED);
  if (gives & JOIN_GIVES_UNMATCHED) probe->plan(JOIN_PROBED_ALONE, JOIN_GIVES_UNMATCHED, rows);
  return probe;
}

std::unique_ptr<Probe> listBuiltRows(Probing& probing) {
  uint64_t gives = givesPairs(probing.plan) ? JOIN_GIVES_UNMATCHED : givenOf(probing.plan.kind, 0);
  auto probe = std::make_unique<JoinProbe>(probing, std::make_shared<Chunk>());
  probe->plan(JOIN_BUILT_ALONE, gives, probing.builtRows);
  return probe;
}

}  // namespace fuseq::gpu
