#include "sinks/record_states.h"

#include "columns/strings.h"
#include "exchange/states.h"
#include "hash.h"

namespace fuseq {
namespace {

// In a partition's keys, a string comes after its hash. That of a long one differs from process to process.
template <typename Visit>
void forEachStableWord(std::span<const SortKey> keys, const uint8_t* record, Visit visit) {
  for (size_t i = 0; i < keys.size(); i++) {
    bool isLongHash = i + 1 < keys.size() && keys[i + 1].stringOffset && goesOnInString(record, keys[i + 1]);
    visit(keys[i].offset, isLongHash ? stableWord(loadUnaligned<Text>(record + *keys[i + 1].stringOffset))
                                     : loadUnaligned<uint64_t>(record + keys[i].offset));
  }
}

}  // namespace

void RecordStates::write(Budget& budget, ConstRecords records, std::vector<BatchPtr>& batches) const {
  constexpr size_t kAhead = 8;
  std::span partition = std::span(words_).first(partitionKeys_);
  StateWriter writer(budget, batches, std::min<size_t>(budget.limit() / 64, 1 << 20));
  for (size_t i = 0; i < records.size(); i++) {
    prefetchBytes(records[std::min(i + kAhead, records.size() - 1)], format_.bytes);
    uint64_t key = kGoldenRatio;
    forEachStableWord(partition, records[i], [&](size_t, uint64_t word) { key = stir(hashWord(key + word)); });
    uint8_t* flat = writer.add(key, format_.flatBytes(records[i]));
    format_.flatten(records[i], flat);
    forEachStableWord(partition, records[i], [&](size_t offset, uint64_t word) { memcpy(flat + offset, &word, 8); });
  }
  writer.flush();
}

void RecordStates::read(Bytes state, uint8_t* record, Arena& strings) const {
  StateCursor cursor(state);
  format_.copyFields(cursor.take(format_.bytes).data(), record);
  for (size_t offset : format_.strings) {
    Bytes bytes = cursor.take(loadUnaligned<Text>(record + offset).length);
    const uint8_t* copy = strings.copy(bytes.data(), bytes.size());
    memcpy(record + offset, &copy, sizeof copy);
  }
  if (state.size() != format_.flatBytes(record)) badState();
  for (const SortKey& word : words_) {
    if (goesOnInString(record, word) && loadUnaligned<Text>(record + *word.stringOffset).length <= SHORT_STRING_BYTES)
      badState();
  }
}

void RecordStates::absorb(const Morsel& states, SortBuffer& buffer) const {
  StateReader reader(states);
  buffer.addEach(
      reader.size(), [&](size_t row) { return reader.state(row).size(); },
      [&](size_t row, uint8_t* record) { read(reader.state(row), record, buffer.strings); });
}

}  // namespace fuseq
