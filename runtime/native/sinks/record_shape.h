#pragma once

#include "abi_aggregate.h"
#include "hash.h"
#include "plan.h"
#include "sinks/settings.h"

namespace fuseq {

// A field of an aggregate's record that points elsewhere.
struct RecordPart {
  // One of the PART_ constants.
  int64_t kind;
  size_t offset;
  // The offset of a key's word, or the bits of a sketch.
  size_t detail;
  // Those that are asked of a list.
  std::vector<double> fractions;

  bool isString() const { return kind <= PART_FOLDED_STRING; }
  bool isTally() const { return kind == PART_WORD_TALLY || kind == PART_STRING_TALLY; }
  bool isItems() const { return kind >= PART_FIRST_ITEMS; }
  bool isUnbounded() const { return kind >= PART_LIST; }
  // A short key lies in its word, and its field may hold anything.
  bool isUnusedIn(const uint8_t* record) const {
    return kind == PART_KEY && loadUnaligned<int64_t>(record + detail) >= 0;
  }
  // What it takes of the record.
  size_t bytes() const { return isItems() ? 32 : kind == PART_LIST ? 24 : isTally() ? 8 : 16; }
};

// A record is a hash, the words of its key, and the states of its folds.
struct RecordShape {
  explicit RecordShape(const StagePlan& plan) : bytes(plan.recordBytes), keyWords(plan.keyWords) {
    SettingsReader settings(plan.settings);
    pipeline = settings.integer();
    while (settings.hasMore()) {
      RecordPart& part = parts.emplace_back(RecordPart{static_cast<int64_t>(settings.integer()), settings.integer(),
                                                       settings.integer(), std::vector<double>(settings.integer())});
      for (double& fraction : part.fractions) fraction = settings.fraction();
      keyStrings += part.kind == PART_KEY;
      dropsStrings |= part.kind == PART_FOLDED_STRING;
      hasCollections |= !part.isString();
      doubles |= part.isTally() || part.isItems();
    }
  }

  std::span<const RecordPart> keys() const { return std::span(parts).first(keyStrings); }

  size_t bytes, keyWords, pipeline, keyStrings = 0;
  // In order of kind.
  std::vector<RecordPart> parts;
  bool dropsStrings = false, hasCollections = false;
  // Whether some part grows by moving to twice the room.
  bool doubles = false;
};

// What a group table makes of a key's words. The high bits are the good ones, and it is never 0.
inline uint64_t hashOfKey(uint64_t seed, const uint8_t* words, size_t count) {
  for (size_t index = 0; index < count; index++) seed = stir(seed ^ loadUnaligned<uint64_t>(words + 8 * index));
  return stir(seed) | 1;
}

}  // namespace fuseq
