#pragma once

#include "columns/column.h"

namespace fuseq {

using ConstRecords = std::span<const uint8_t* const>;

// What it takes to move sort records. A flat record is followed by its strings, which are padded to a whole word.
struct RecordFormat {
  size_t bytes;
  // The offsets of those that are set.
  std::vector<size_t> strings;

  size_t flatBytes(const uint8_t* record) const {
    size_t size = bytes;
    for (size_t offset : strings) size += loadUnaligned<Text>(record + offset).length;
    return (size + 7) & ~size_t{7};
  }

  // Writes exactly `flatBytes`, with null in place of each pointer.
  void flatten(const uint8_t* record, uint8_t* flat) const {
    copyFields(record, flat);
    size_t end = bytes;
    for (size_t offset : strings) {
      Text text = loadUnaligned<Text>(record + offset);
      memset(flat + offset, 0, sizeof text.bytes);
      memcpy(flat + end, text.bytes, text.length);
      end += text.length;
    }
    while (end % 8 != 0) flat[end++] = 0;
  }

  // Points a flat record at its strings, as they will lie once it is at `place`.
  void link(uint8_t* flat, const uint8_t* place) const {
    const uint8_t* next = place + bytes;
    for (size_t offset : strings) {
      memcpy(flat + offset, &next, sizeof next);
      next += loadUnaligned<Text>(flat + offset).length;
    }
  }

  void copy(const uint8_t* record, uint8_t* target, Arena& arena) const {
    copyFields(record, target);
    for (size_t offset : strings) {
      Text text = loadUnaligned<Text>(record + offset);
      text.bytes = arena.copy(text.bytes, text.length);
      memcpy(target + offset, &text, sizeof text);
    }
  }

  void copyFields(const uint8_t* record, uint8_t* target) const {
    for (size_t offset = 0, end = bytes; offset < end; offset += 8) memcpy(target + offset, record + offset, 8);
  }
};

}  // namespace fuseq
