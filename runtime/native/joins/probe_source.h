#pragma once

#include "joins/paired_rows.h"
#include "worker.h"

namespace fuseq {

// How far a join is with one block of the probing side.
struct ProbeState {
  enum class Step { nextBlock, pairs, rows };

  Step step = Step::nextBlock;
  int64_t blockRows = 0;
  // The rows whose chains have not ended, and the table row that each has come to. All take a step in
  // turn, so that their cache misses overlap. Those before `kept` have taken theirs, as have none from `at` on.
  int32_t walkers[BLOCK_ROWS];
  uint32_t places[BLOCK_ROWS];
  int64_t kept = 0, at = 0, walking = 0;
  // The rows that had a chain at all.
  int32_t hits[BLOCK_ROWS];
  int64_t hitCount = 0;
  // For each row, a table row that it matched, or 0.
  uint32_t partners[BLOCK_ROWS];
};

// Turns morsels of the probing side into blocks of joined rows. A morsel with no batch stands for
// rows of the table itself, which are given last if the join keeps them with or without a match.
class ProbeSource final : public BlockSource {
 public:
  ProbeSource(Budget& budget, Probing& probing, Worker& worker);

  void open(Morsel& morsel) override;
  int64_t nextBlock() override;
  int64_t rowsSeen() const override { return rowsSeen_; }
  bool suspend() override;

  const void* values(size_t column, Selection wanted) override { return pairs_.values(column, wanted); }
  const uint8_t* validity(size_t column) override { return pairs_.validity(column); }
  const uint64_t* keyWords(size_t column, Selection wanted) override { return pairs_.keyWords(column, wanted); }
  Codes codes(size_t column) override { return pairs_.codes(column); }
  void test(size_t column, StringTest test, Selection wanted, uint8_t* results) override {
    pairs_.test(column, test, wanted, results);
  }

 private:
  void loadBlock();
  void startChains();
  void walkChains();
  void keepEqualKeys();
  void keepPairs(const uint8_t* keep);
  void noteMatches();
  void keepFirstMatches();
  void listProbedRows();
  void listTableRows();
  bool fillBlock();

  Probing& probing_;
  const JoinPlan& plan_;
  const JoinTable& table_;
  Worker& worker_;
  const bool isExact_;
  // The join gives pairs, and as soon as they are found.
  const bool givesPairs_;
  // Rows of the probing side are given, with or without a partner, once all their pairs are known.
  const bool givesProbedRows_;
  // Each row of the table is given once, with the first row that matches it.
  const bool givesFirstMatches_;
  PairedRows pairs_;
  KeyReader keys_;
  Morsel* morsel_ = nullptr;
  int64_t rowsSeen_ = 0;
  ProbeState state_;
};

}  // namespace fuseq
