#pragma once

#include "joins/key_reader.h"

namespace fuseq {

// What one table joins: the plan's own join, or one that serves it when that does not fit in memory.
struct JoinShape {
  JoinPlan plan;
  std::vector<ColumnType> types[2];
  // The order of its rows is the same in every process.
  bool isStable = false;
  // The side whose rows a left, semi, anti or mark join keeps.
  size_t keptSide = 0;
  // The side has a last column that generated code does not know of: the position of a left row.
  bool hasPositions[2] = {false, false};
  // It gives each left row that has a match once, with that match.
  bool findsPartners = false;

  bool isExact() const { return KeyReader::isExact(plan, types[0], types[1]); }
  bool givesPairs() const {
    return !findsPartners &&
           (plan.kind == JoinKind::inner || plan.kind == JoinKind::left || plan.kind == JoinKind::full);
  }
  bool keepsUnmatched(size_t side) const {
    return plan.kind == JoinKind::full ||
           (side == keptSide && plan.kind != JoinKind::inner && plan.kind != JoinKind::semi);
  }
};

}  // namespace fuseq
