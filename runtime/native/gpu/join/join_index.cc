#include "gpu/join/join_index.h"

#include "seed.h"

namespace fuseq::gpu {

JoinIndex::JoinIndex(Lane& lane, const BuiltSide& rows, size_t builtSide, bool listsRepeats)
    : rows_(rows),
      builtSide_(builtSide),
      slotCount_(slotsFor(rows.rows())),
      seed_(freshSeed()),
      slots_(lane.session, 8 * slotCount_),
      leaders_(lane.session, 4 * rows.rows()),
      runs_(lane.session, listsRepeats * 8 * rows.rows()) {
  uint64_t count = rows.rows();
  // Whether keys repeat, and how many places the list has given out.
  DeviceBuffer counters(lane.session, 16);
  lane.stream().fill(counters.address(), 0, 16);
  lane.stream().fill(slots_.address(), 0, 8 * slotCount_);
  lane.stream().fill(runs_.address(), 0, listsRepeats * 8 * count);
  Words arguments = words(rows.table());
  arguments.insert(arguments.end(), {count, counters.address()});
  lane.launch("JoinInsert", lane.gridFor(count), std::move(arguments));
  PinnedBuffer hasRepeats = lane.download(counters.address(), 8);
  lane.wait();
  if (*hasRepeats.data<uint64_t>()) {
    listRows(lane, counters.address() + 8);
  } else {
    runs_ = {};
  }
}

void JoinIndex::listRows(Lane& lane, DeviceAddress counter) {
  uint64_t count = rows_.rows();
  list_ = {lane.session, 4 * count};
  lane.launchShared("JoinPlace", lane.gridFor(count), {count, leaders_.address(), runs_.address(), counter});
  lane.launchShared("JoinList", lane.gridFor(count), {count, leaders_.address(), runs_.address(), list_.address()});
  lane.wait();
}

Words JoinIndex::words(DeviceAddress probedTable) const {
  Words words = {probedTable, probedTable,        builtSide_,      slots_.address(), slotCount_,
                 seed_,       leaders_.address(), runs_.address(), list_.address()};
  words[builtSide_] = rows_.table();
  return words;
}

}  // namespace fuseq::gpu
