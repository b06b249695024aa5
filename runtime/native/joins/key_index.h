#pragma once

#include "joins/key_span.h"
#include "memory.h"

namespace fuseq {

// Leads from a key word to the latest row that has it. Rows count from 1, and those with equal words form a chain.
class KeyIndex {
 public:
  // Some rows of a table. Until a row is linked, its link is 0 if it has a null key.
  struct Rows {
    const uint64_t* words;
    uint32_t* links;
    int64_t first, end;
    // No other thread adds rows meanwhile.
    bool areAll;
  };

  // Of a hash table for so many rows.
  static size_t bytesFor(int64_t rows);

  // Another form may take `spareBytes` more than a hash table would.
  KeyIndex(Budget& budget, KeySpan span, int64_t rows, size_t spareBytes, uint64_t seed);

  bool isHashed() const { return form_ == Form::hashed; }
  // If so, all rows must be marked, and then counted, before any is linked.
  bool isRanked() const { return form_ == Form::ranked; }

  // Several threads may mark, or link, at once.
  void mark(Rows rows);
  void countMarks();
  // Says whether any word was there already.
  bool link(Rows rows);

  // The first row of each word's chain, or 0. It takes at most a block.
  void find(const uint64_t* words, int64_t count, uint32_t* rows) const;

 private:
  // An array has a slot for each word of the span. If most of those would be empty, a bitmap has a bit for each, and
  // the slot of a word is the number of bits up to its own.
  enum class Form { array, ranked, hashed };
  struct Bucket;

  Bucket* buckets() const;
  // A slot, or the first bucket to try.
  void locate(const uint64_t* words, int64_t count, uint64_t* places) const;
  uint32_t exchangeInBuckets(uint64_t place, uint64_t word, uint32_t row, bool isAlone);

  const uint64_t least_, extent_, seed_;
  const uint64_t bucketCount_;
  Form form_ = Form::hashed;
  // Each word of `marks_` has 32 bits of the bitmap, and above them the count of all earlier ones.
  Buffer slots_, marks_;
};

}  // namespace fuseq
